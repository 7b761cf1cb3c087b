// The steps of a counterexample. The last is the failure.

// The moment of the step that is at `place` among the `count` which concern one vertex in one round or tick.
// Steps follow the vertex's events in order, but may leave out its start and the mail that it did not act on.
function momentOfStep({ round, v }, place, count) {
  const own = events.filter((event) => event.round === round && event.v === v);
  const told = own.filter((event) => !does(event, "unread"));
  if (told.length > count && isStart(told[0])) told.shift();
  return (told[place] ?? own.at(-1))?.moment ?? lastMomentOf(Math.min(round, run.rounds));
}

class StepList {
  constructor({ onSeek }) {
    this.steps = run.steps.map(([round, text, v]) => ({ round, v, item: html("li", {}, text) }));
    for (const step of this.steps) {
      const alike = this.steps.filter(({ round, v }) => round === step.round && v === step.v);
      step.moment = momentOfStep(step, alike.indexOf(step), alike.length);
      step.item.onclick = () => {
        this.picked = step;
        onSeek(step.moment, step.v);
      };
    }
    this.failsAt = this.steps.at(-1).moment;
    this.list = byId("step-list");
    this.list.start = run.stepCount - this.steps.length + 1;
    this.list.append(...this.steps.map(({ item }) => item));
    byId("steps").hidden = false;
  }

  // The latest step that has been taken stands out.
  show(moment) {
    const latest = this.steps.findLast((step) => step.moment <= moment);
    const current = this.picked?.moment === moment ? this.picked : latest;
    for (const step of this.steps) step.item.ariaCurrent = step === current ? "step" : null;
    if (!current) return;
    const [{ list }, { offsetTop, offsetHeight }] = [this, current.item];
    list.scrollTop = clamp(list.scrollTop, offsetTop + offsetHeight - list.clientHeight, offsetTop);
  }
}

// The steps of a counterexample. The failure itself is the last, at the end of the run.

class StepList {
  constructor({ onSeek }) {
    const told = run.steps.map(([text, round, v]) => ({ text, v, moment: this.momentOf(round, v) }));
    this.steps = [...told, { text: run.verdict, v: run.blamed?.[0] ?? null, moment: lastMoment }];
    this.list = byId("step-list");
    this.list.start = run.stepCount - told.length + 1;
    for (const step of this.steps) {
      step.item = this.list.appendChild(html("li", {}, step.text));
      if (step.moment === null) continue;
      step.item.classList.add("linked");
      step.item.onclick = () => {
        this.picked = step;
        onSeek(step.moment, step.v);
      };
    }
    byId("steps").hidden = false;
  }

  momentOf(round, v) {
    if (round === null) return null;
    return events.findLast((event) => event.round === round && event.v === v)?.moment ?? lastMomentOf(round);
  }

  // The latest step that has been taken stands out.
  show(moment) {
    const latest = this.steps.findLast((step) => step.moment !== null && step.moment <= moment);
    const current = this.picked?.moment === moment ? this.picked : latest;
    for (const step of this.steps) step.item.ariaCurrent = step === current ? "step" : null;
    if (!current) return;
    const [{ list }, { offsetTop, offsetHeight }] = [this, current.item];
    list.scrollTop = clamp(list.scrollTop, offsetTop + offsetHeight - list.clientHeight, offsetTop);
  }
}

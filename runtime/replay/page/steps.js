// The steps of a counterexample. The last is the failure.

class StepList {
  constructor({ onSeek }) {
    this.steps = run.steps.map(([round, text, v]) => ({ round, v, item: html("li", {}, text) }));
    // A vertex's last step in a tick is its last event there, and so on backwards.
    const free = [...events];
    for (const step of this.steps.toReversed()) {
      const place = free.findLastIndex(({ round, v }) => round === step.round && v === step.v);
      step.moment =
        place < 0 ? lastMomentOf(Math.min(step.round, run.rounds)) : free.splice(place, 1)[0].moment;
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

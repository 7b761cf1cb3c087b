// The steps of a counterexample. The last is the failure.

// Without rounds, the `act` of a vertex's step names its event, as ending.py describes.
function momentOfStep({ round, v, act }) {
  if (!byEvent || v === null) return lastMomentOf(Math.min(round, run.rounds));
  const [kind, place] = act ?? [];
  const own = events.filter((event) => event.round === round && event.v === v);
  const kinds = kind === "crash" ? ["crash", "crash in step"] : [kind];
  const alike = own.filter((event) => does(event, ...kinds));
  if (kind === "lose") alike.sort((a, b) => valuesOf(a, kind)[0] - valuesOf(b, kind)[0]);
  return (alike[place] ?? own[0])?.moment ?? lastMomentOf(round - 1);
}

class StepList {
  constructor({ onSeek }) {
    this.steps = run.steps
      .map((step) => ({ ...step, moment: momentOfStep(step) }))
      .sort((a, b) => a.moment - b.moment);
    for (const step of this.steps) {
      step.item = html("li", step.repeats ? { class: "repeats" } : {}, step.text);
      step.item.onclick = () => {
        this.picked = step;
        onSeek(step.moment, step.v);
      };
    }
    // The moments of the steps that are one turn of a cycle.
    this.turn = this.steps.filter(({ repeats }) => repeats).map(({ moment }) => moment);
    this.failsAt = this.steps.at(-1).moment;
    this.list = byId("step-list");
    this.list.start = run.stepCount - this.steps.length + 1;
    this.list.append(...this.steps.map(({ item }) => item));
    this.list.style.setProperty("--digits", String(run.stepCount).length);
    followKeys(this.list);
    byId("steps").hidden = false;
  }

  // The latest step that has been taken stands out.
  show(moment) {
    const latest = this.steps.findLast((step) => step.moment <= moment);
    const current = this.picked?.moment === moment ? this.picked : latest;
    for (const step of this.steps) step.item.ariaCurrent = step === current ? "step" : null;
    offerToTab((current ?? this.steps[0]).item);
    if (!current) return;
    const [{ list }, { offsetTop, offsetHeight }] = [this, current.item];
    list.scrollTop = clamp(list.scrollTop, offsetTop + offsetHeight - list.clientHeight, offsetTop);
  }
}

// What is known of each vertex at each moment: what it showed and marked, its output, and whether it is down.

function standing({ rounds, values }, moment) {
  return values[firstWhere(rounds.length, (i) => rounds[i] > moment) - 1] ?? null;
}

// A field has a `name`, a value `at` a vertex and moment, or null, and `histories` of all its values.
function field(name, histories) {
  return {
    name,
    histories,
    at: (v, moment) => (histories.has(v) ? standing(histories.get(v), moment) : null),
  };
}

const stateFields = run.states.names.map((name) => field(name, new Map()));
for (const [v, place, rounds, values] of run.states.values)
  stateFields[place].histories.set(v, { rounds, values });
const storedFields = stateFields.filter((_, place) => run.states.stored[place]);
const shownFields = stateFields.filter((own) => !storedFields.includes(own));
const shownField = (name) => shownFields.find((own) => own.name === name);
const colorField = shownField("colour") ?? shownField("color");

// The history of each vertex that has a value, which stands from one moment on.
function settled(values, since) {
  const known = vertices.filter((v) => (values?.[v] ?? null) !== null);
  return known.map((v) => [v, { rounds: [since], values: [values[v]] }]);
}

const fieldIfAny = (name, histories) => (histories.length ? field(name, new Map(histories)) : undefined);
const idField = fieldIfAny("id", settled(run.ids, 0));
const inputField = fieldIfAny("input", settled(run.inputs, 0));
// Where the page had no room for an output's changes, it has the final value.
const outputField = fieldIfAny("output", [
  ...settled(run.outputs, lastMoment),
  ...run.states.outputs.map(([v, rounds, values]) => [v, { rounds, values }]),
]);

const markHistories = run.states.marks.map(([from, to, rounds, values]) => ({ from, to, rounds, values }));
const marksIn = (moment) => markHistories.filter((mark) => standing(mark, moment));

// Crashes and restarts, in order.
const outages = byEvent
  ? events
      .filter((event) => does(event, "crash", "crash in step", "restart"))
      .map((event) => ({ moment: event.moment, v: event.v, down: does(event, "crash", "crash in step") }))
  : run.outages.map(([moment, v, down]) => ({ moment, v, down }));

function downIn(moment) {
  const down = new Set();
  for (const outage of outages) if (outage.moment <= moment) down[outage.down ? "add" : "delete"](outage.v);
  return down;
}

// Long fractions are cut short. The page holds any other value as Python writes it. If that text is cut,
// a checksum follows on a second line, so that two values which read alike still differ.
const valueText = (value, digits = 7) =>
  typeof value === "number" && value % 1
    ? String(Number(Math.abs(value) < 1 ? value.toPrecision(digits) : value.toFixed(digits - 1)))
    : String(value).split("\n")[0];

// The state of the page, and the controls that change it.

const ways = heat ? [] : colorings();
// The switches of the drawing: each one's name, if the page has anything for it, and whether it starts off.
const LAYERS = {
  color: [heat ? "heat" : ways.length && "colours"],
  members: [chosen && "members"],
  marks: [heat ? chosen && run.played && "sweep tree" : markHistories.length && "marked edges"],
  weights: [run.weights && "weights", Boolean(heat)],
  labels: ["labels"],
  notes: [!heat && (idField || inputField || ways.some((way) => way.written)) && "vertex values"],
  values: [run.played && "message values"],
};
// `scale` is the set that was picked, and `probe` the one that is pointed at in the profile.
const state = {
  round: 0,
  progress: null,
  selected: null,
  scale: chosen,
  probe: null,
  coloring: ways[0],
  layers: Object.fromEntries(Object.entries(LAYERS).map(([layer, [name, off]]) => [layer, name && !off])),
  noteOf,
};
const parts = scopes();
let [part, scene, flights, drawPending, layoutJob, playback] = [null, null, [], false, null, null];

const stage = new Stage({ onPick: select, onChange: redraw, onCleared: draw });
const traffic = run.played ? new TrafficChart({ onSeek: stepTo }) : null;
const mailPanel = new MailPanel({ onSeek: stepTo });
const stateTable = new StateTable({ onPick: select });
const describeCut = chosen && drawProfile({ onProbe: probe, onDrag: showScale, onPick: pickScale });

// What is written beside a vertex: its id, its input, and the value behind its colour.
function noteOf(v) {
  const fields = [...new Set([idField, inputField, state.coloring?.written].filter(Boolean))];
  return fields
    .filter(({ at }) => at(v, state.round) !== null)
    .map((own) => {
      const text = shortened(valueText(own.at(v, state.round), 3), 14);
      return fields.length > 1 || own === idField ? `${shortened(own.name, 10)} ${text}` : text;
    })
    .join(" · ");
}

function draw() {
  stage.draw(state, scene, flights);
}

function redraw() {
  if (drawPending) return;
  drawPending = true;
  requestAnimationFrame(() => {
    drawPending = false;
    draw();
  });
}

function refresh() {
  scene = sceneIn(state);
  writeColors(state.layers.color ? scene.key : []);
  stateTable.show(state, scene);
  mailPanel.show(state.round);
  redraw();
}

function goTo(wanted) {
  const round = (state.round = clamp(wanted, 0, run.rounds));
  const recorded = flightsIn(round);
  flights = stage.drawable(recorded);
  byId("slider").value = round;
  byId("round").textContent = `${capitalized(ROUND)} ${whole(round)} of ${whole(run.rounds)}`;
  byId("caption").textContent = byId("caption").title = caption(recorded).filter(Boolean).join(" · ");
  traffic?.mark(round);
  refresh();
}

function caption(recorded) {
  const { round } = state;
  const total = totalIn(round);
  const fresh = flights.filter(({ age, copy }) => !age && !copy);
  const having = (fate) => fresh.filter((flight) => flight.fate === fate).length;
  const [drawn, earlier] = [fresh.length - having("unsent"), flights.filter(({ age }) => age).length];
  const counts = [
    total === null ? "not recorded" : total && `${counted(total, "message")} sent`,
    drawn < total && `${whole(drawn)} drawn`,
    ...["lost", "late", "duplicated"].map((fate) => having(fate) && `${whole(having(fate))} ${fate}`),
    having("unsent") && `${counted(having("unsent"), "message")} never left`,
    earlier && `${whole(earlier)} under way from before`,
  ];
  const news = (down, one, several) => {
    const who = outages
      .filter((own) => own.round === round && own.down === down)
      .map(({ v }) => run.labels[v]);
    return who.length > 1
      ? `${whole(who.length)} vertices ${several}`
      : who.length && `vertex ${who[0]} ${one}`;
  };
  const last = round === run.rounds;
  return [
    last && run.kind === "failure" && "the run fails",
    news(true, "crashes", "crash"),
    news(false, "restarts", "restart"),
    counts.filter(Boolean).join(", ") || (last ? run.kind !== "failure" && "the end" : "no messages"),
    ...[...new Set(recorded.map(({ phase }) => phase))].slice(0, 4),
  ];
}

function probe(cut) {
  state.probe = cut;
  describeCut(state.scale, cut);
  refresh();
}

// A scale, or any other prefix, belongs to the result, so it is shown in the last round.
function showScale(scale) {
  state.scale = scale;
  for (const button of byId("scales").children) button.ariaPressed = button.value === scale.name;
  writeTotals(scale);
  writeLeaders(scale, select);
  stepTo(run.rounds);
  probe(null);
}

function pickScale(scale) {
  showScale(scale);
  const fitting = parts.find((own) => own.scales.includes(scale)) ?? partAround(scale);
  if (fitting !== part) showPart(fitting);
}

// The part to draw for a prefix with no name. A new one takes the place of the last such in the menu.
function partAround({ inside, members }) {
  const drawn = new Set(part.vertices);
  if (members.every((v) => drawn.has(v))) return part;
  const near = [...around(inside)];
  const name = `The ${whole(near.length)} around the picked set`;
  const place = parts.at(-1).picked ? parts.length - 1 : parts.length;
  byId("scope").options[place] = new Option(name, place);
  return (parts[place] = { name, vertices: near, scales: [], picked: true });
}

function stepTo(round) {
  pause();
  goTo(round);
}

// Go to the nearest round, one way or the other, with a recorded message: of the selected vertex, if any.
function skip(direction) {
  const rounds = state.selected === null ? roundOf : mailPanel.mail.map((i) => roundOf[i]);
  const next = firstWhere(rounds.length, (i) => rounds[i] >= state.round + (direction > 0));
  stepTo(rounds[direction > 0 ? next : next - 1] ?? state.round);
}

function play() {
  if (state.round === run.rounds) goTo(0);
  byId("play").textContent = "Pause";
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  let [before, elapsed] = [null, 0];
  const advance = (now) => {
    const speed = Number(byId("speed").value);
    elapsed += (Math.min(now - (before ?? now), 250) / 1000) * speed;
    before = now;
    if (elapsed >= 1) goTo(state.round + Math.floor(elapsed));
    elapsed %= 1;
    if (state.round === run.rounds) return pause();
    state.progress = still || speed > 5 * (run.asynchronous ? longestDelay + 1 : 1) ? PAUSED_AT : elapsed;
    redraw();
    playback = requestAnimationFrame(advance);
  };
  playback = requestAnimationFrame(advance);
}

// Fast enough to see a run to its end, and for a message to cross its edge in a few seconds.
function openingSpeed() {
  const speed = run.rounds <= 60 ? 1.5 : run.rounds <= 600 ? 5 : run.rounds <= 6000 ? 20 : 200;
  return run.asynchronous && longestDelay > 3 ? Math.max(5, speed) : speed;
}

function pause() {
  cancelAnimationFrame(playback);
  playback = state.progress = null;
  byId("play").textContent = "Play";
  redraw();
}

const toggle = () => (playback === null ? play() : pause());

function select(v) {
  state.selected = v;
  mailPanel.select(v);
  stage.reveal(v);
  refresh();
}

// A label that is exactly the text, or else one that contains it.
function find(text) {
  const exact = run.labels.indexOf(text);
  const v =
    exact >= 0 ? exact : run.labels.findIndex((label) => label.toLowerCase().includes(text.toLowerCase()));
  select(text && v >= 0 ? v : null);
  if (text && v < 0) byId("hint").textContent = "No vertex on this page has such a label.";
}

function showPart(wanted) {
  part = Object.assign(wanted, edgesAmong(wanted.vertices));
  clearTimeout(layoutJob);
  byId("stage").ariaBusy = "true";
  byId("scope").value = parts.indexOf(part);
  if (heat) state.coloring = heatColoring(part.vertices);
  flights = [];
  writeKey(state.layers, part);
  refresh();
  stage.show({ nodes: new Map(), links: [] });
  const steps = layOut(part.vertices, part.edges, stage.aspect);
  const work = () => {
    const until = performance.now() + 100;
    let step = { value: 0 };
    while (!part.layout && performance.now() < until)
      if ((step = steps.next()).done) part.layout = step.value;
    if (!part.layout) {
      byId("progress").textContent =
        `Laying out ${whole(part.vertices.length)} vertices… ${Math.round(100 * step.value)}%`;
      layoutJob = setTimeout(work);
      return;
    }
    byId("progress").textContent = part.vertices.length ? "" : "No vertex took part.";
    byId("stage").ariaBusy = "false";
    stage.show(part.layout);
    goTo(state.round);
  };
  work();
}

function addSwitches() {
  for (const [layer, [name]] of Object.entries(LAYERS).filter(([, [name]]) => name)) {
    const box = html("input", { type: "checkbox", id: `layer-${layer}` });
    box.checked = state.layers[layer];
    box.onchange = () => {
      state.layers[layer] = box.checked;
      writeKey(state.layers, part);
      refresh();
    };
    byId("layers").append(html("label", {}, box, ` ${name}`));
  }
  addMenu("scope", parts, showPart);
  addMenu("coloring", ways, (way) => {
    state.coloring = way;
    refresh();
  });
  for (const scale of scales.length > 1 ? [...scales].sort((a, b) => a.size - b.size) : []) {
    const button = html("button", { value: scale.name }, `${scale.name} `, html("b", {}, whole(scale.size)));
    byId("scales").appendChild(button).onclick = () => pickScale(scale);
  }
}

function addMenu(id, choices, onChoice) {
  byId(id).append(...choices.map(({ name }, i) => html("option", { value: i }, name)));
  byId(id).hidden = choices.length < 2;
  byId(id).onchange = (event) => onChoice(choices[event.target.value]);
}

function onKey(event) {
  const { key, target } = event;
  if (event.metaKey || event.ctrlKey !== event.altKey || target.id === "find") return; // AltGr reports both.
  if (event.altKey && key.startsWith("Arrow")) return;
  if (key === " " && target.matches("select, :is(button, [type=checkbox]):not(#play)")) return;
  const stride = event.shiftKey ? 10 : 1;
  const playing = {
    " ": toggle,
    ArrowLeft: () => stepTo(state.round - stride),
    ArrowRight: () => stepTo(state.round + stride),
    Home: () => stepTo(0),
    End: () => stepTo(run.rounds),
    "[": () => skip(-1),
    "]": () => skip(1),
  };
  const action = {
    ...(run.played && playing),
    Escape: () => select(null),
    "+": () => stage.zoom(1.5),
    "=": () => stage.zoom(1.5),
    "-": () => stage.zoom(1 / 1.5),
    0: () => stage.fit(),
  }[key];
  if (!action) return;
  event.preventDefault();
  action();
}

// An address that ends in #round=7&vertex=Valjean or #scale=wider opens there.
// Otherwise a walk or a failure opens at its end.
function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1));
  if (chosen) pickScale(scales.find(({ name }) => name === asked.get("scale")) ?? chosen);
  const round = Number.parseInt(asked.get("round"));
  stepTo(Number.isNaN(round) ? (run.kind === "simulation" ? 0 : run.rounds) : round);
  if (asked.has("vertex")) find(asked.get("vertex"));
  else select(run.blamed?.[0] ?? null);
}

document.body.classList.toggle("still", !run.played);
writeSummary();
writeTotals();
if (heat) writeLeaders(chosen, select);
byId("mail-clock").textContent = capitalized(ROUND);
for (const option of byId("speed").options) option.text = option.text.replace("round", ROUND);
byId("slider").max = run.rounds;
byId("slider").style.setProperty("--stops", run.rounds + 1);
byId("slider").oninput = (event) => stepTo(Number(event.target.value));
byId("speed").value = String(openingSpeed());
byId("play").onclick = toggle;
byId("back").onclick = () => stepTo(state.round - 1);
byId("forward").onclick = () => stepTo(state.round + 1);
byId("zoom-in").onclick = () => stage.zoom(1.5);
byId("zoom-out").onclick = () => stage.zoom(1 / 1.5);
byId("zoom-fit").onclick = () => stage.fit();
byId("find").oninput = (event) => find(event.target.value);
byId("find").addEventListener("keydown", (event) => event.key === "Enter" && event.target.blur());
addEventListener("keydown", onKey);
// After a click with the pointer, Space should play rather than press the same control again.
addEventListener(
  "click",
  (event) =>
    event.detail &&
    document.activeElement.matches("button, [type=checkbox]") &&
    document.activeElement.blur(),
);
addEventListener("hashchange", followAddress);
addSwitches();
showPart(parts[0]);
followAddress();

// The state of the page, and the controls that change it.

// The largest run that may open on its diagram.
const READABLE = { vertices: 12, messages: 300 };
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
  view: "graph",
  moment: 0,
  progress: null,
  selected: null,
  scale: chosen,
  probe: null,
  coloring: ways[0],
  layers: Object.fromEntries(Object.entries(LAYERS).map(([layer, [name, off]]) => [layer, name && !off])),
  noteOf,
};
const parts = scopes();
const busy = run.asynchronous || events.length ? busyMoments() : [];
let [part, scene, flights, drawPending, layoutJob, playback] = [null, null, [], false, null, null];

const stage = new Stage({ onPick: select, onChange: redraw, onCleared: draw });
const traffic = run.played && !byEvent ? new TrafficChart({ onSeek: stepTo }) : null;
const stepList = run.verdict ? new StepList({ onSeek: visit }) : null;
const diagram = events.length
  ? new Diagram({
      onPick: ({ moment, v }) => visit(moment, v),
      onSeek: visit,
      failsAt: stepList?.failsAt,
      turn: stepList?.turn,
    })
  : null;
const mailPanel = new MailPanel({ onSeek: stepTo });
const stateTable = new StateTable({ onPick: select });
const describeCut =
  chosen &&
  drawProfile({ onProbe: probe, onDrag: showScale, onDrop: () => pickScale(state.scale), onPick: pickScale });

// What is written beside a vertex: its id, its input, and the value behind its colour.
function noteOf(v) {
  const fields = [...new Set([idField, inputField, state.coloring?.written].filter(Boolean))];
  return fields
    .filter(({ at }) => at(v, state.moment) !== null)
    .map((own) => {
      const text = shortened(valueText(own.at(v, state.moment), 3), 14);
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

// With rounds, that of the selected vertex in this round, if it has one.
function currentEvent() {
  const { moment, selected } = state;
  return byEvent ? events[moment] : events.find((event) => event.moment === moment && event.v === selected);
}

function refresh() {
  scene = sceneIn(state);
  if (state.view === "diagram") writeColors(state.coloring?.lineKey);
  else writeColors(state.layers.color ? scene.key : []);
  stateTable.show(state, scene);
  mailPanel.show(state.moment, scene.inside);
  const event = currentEvent();
  writeEvent(event);
  diagram?.show({ moment: state.moment, event, coloring: state.coloring });
  stepList?.show(state.moment);
  queueMicrotask(keepAddress); // Once the whole change is made.
  redraw();
}

function goTo(wanted) {
  const moment = (state.moment = clamp(wanted, 0, lastMoment));
  const recorded = flightsAt(moment);
  flights = stage.drawable(recorded);
  byId("slider").value = moment;
  byId("round").textContent = `${capitalized(MOMENT)} ${numberOf(moment)} of ${numberOf(lastMoment)}`;
  const said = byEvent ? [`tick ${whole(roundAt(moment))}`, eventCaption(events[moment])] : caption(recorded);
  byId("caption").textContent = byId("caption").title = said.filter(Boolean).join(" · ");
  traffic?.mark(moment);
  refresh();
}

function caption(recorded) {
  const round = state.moment;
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
      .filter((own) => own.moment === round && own.down === down)
      .map(({ v }) => run.labels[v]);
    return who.length > 1
      ? `${whole(who.length)} vertices ${several}`
      : who.length && `vertex ${who[0]} ${one}`;
  };
  const last = round === run.rounds;
  return [
    last && (endless ? "the replay stops" : run.kind === "failure" && "the run fails"),
    news(true, "crashes", "crash"),
    news(false, "restarts", "restart"),
    counts.filter(Boolean).join(", ") ||
      (last ? run.kind !== "failure" && !endless && "the end" : "no messages"),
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
  writeDrawnShare(scale, part);
  stepTo(lastMoment);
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

function stepTo(moment) {
  pause();
  goTo(moment);
}

function visit(moment, v = null) {
  stepTo(moment);
  select(v);
}

// Without rounds, and in the diagram, a step passes over the moments at which nothing happens.
function stepBy(count) {
  const { moment, view } = state;
  if (!run.asynchronous && view === "graph") return stepTo(moment + count);
  const place =
    count > 0
      ? firstWhere(busy.length, (i) => busy[i] > moment) - 1
      : firstWhere(busy.length, (i) => busy[i] >= moment);
  stepTo(busy[clamp(place + count, 0, busy.length - 1)]);
}

// Go to the nearest moment, one way or the other, with a recorded message: of the selected vertex, if any.
function skip(direction) {
  const mail = state.selected === null ? inOrderOfSending([...roundOf.keys()]) : mailPanel.mail;
  const moments = mail.map(sentAt);
  const next =
    direction > 0 ? moments.find((own) => own > state.moment) : moments.findLast((own) => own < state.moment);
  stepTo(next ?? state.moment);
}

function play() {
  if (state.moment === lastMoment) goTo(0);
  byId("play").textContent = "Pause";
  const still = matchMedia("(prefers-reduced-motion: reduce)").matches;
  // Beyond this speed a message would cross its edge too fast to be seen.
  const fastest = run.asynchronous && !byEvent ? 5 * (longestDelay + 1) : 5;
  let [before, elapsed] = [null, 0];
  const advance = (now) => {
    const speed = Number(byId("speed").value);
    elapsed += (Math.min(now - (before ?? now), 250) / 1000) * speed;
    before = now;
    if (elapsed >= 1) goTo(state.moment + Math.floor(elapsed));
    elapsed %= 1;
    if (state.moment === lastMoment) return pause();
    const rounds = roundAt(state.moment + 1) - roundAt(state.moment);
    state.progress = still || speed > fastest ? PAUSED_AT : elapsed * rounds;
    redraw();
    playback = requestAnimationFrame(advance);
  };
  playback = requestAnimationFrame(advance);
}

// Fast enough to see a run to its end, and for a message to cross its edge in a few seconds.
function openingSpeed() {
  const speed = lastMoment <= 60 ? 1.5 : lastMoment <= 600 ? 5 : lastMoment <= 6000 ? 20 : 200;
  return run.asynchronous && !byEvent && longestDelay > 3 ? Math.max(5, speed) : speed;
}

function pause() {
  cancelAnimationFrame(playback);
  playback = state.progress = null;
  byId("play").textContent = "Play";
  queueMicrotask(keepAddress);
  redraw();
}

const toggle = () => (playback === null ? play() : pause());

function select(v) {
  state.selected = v;
  mailPanel.select(v);
  stage.reveal(v);
  refresh();
}

function find(text) {
  select(vertexCalled(text));
  if (text && state.selected === null) byId("hint").textContent = "No vertex on this page has such a label.";
}

function showPart(wanted) {
  part = Object.assign(wanted, edgesAmong(wanted.vertices));
  clearTimeout(layoutJob);
  byId("stage").ariaBusy = "true";
  byId("scope").value = parts.indexOf(part);
  if (heat) state.coloring = heatColoring(part.vertices);
  if (chosen) writeDrawnShare(state.scale, part);
  flights = [];
  writeKey(state, part);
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
    goTo(state.moment);
  };
  work();
}

function showView(view) {
  state.view = document.body.dataset.view = view;
  for (const button of byId("views").children) button.ariaPressed = button.value === view;
  byId("diagram").hidden = view !== "diagram";
  byId("event").hidden = view !== "diagram" && !byEvent;
  writeKey(state, part);
  refresh();
}

// The diagram is the better view where the order of events is in question, if it is small enough to read.
// But a run without faults that colours its vertices or marks its edges is meant to be seen on the graph.
function openingView() {
  const faulty = outages.length || byzantine.size || fatesMet.has("lost") || fatesMet.has("duplicated");
  const delayed = run.asynchronous || longestDelay;
  const painted = colorField || markHistories.length;
  const readable = vertices.length <= READABLE.vertices && roundOf.length <= READABLE.messages;
  return readable && (faulty || (delayed && !painted)) ? "diagram" : "graph";
}

function addSwitches() {
  for (const [layer, [name]] of Object.entries(LAYERS).filter(([, [name]]) => name)) {
    const box = html("input", { type: "checkbox", id: `layer-${layer}` });
    box.checked = state.layers[layer];
    box.onchange = () => {
      state.layers[layer] = box.checked;
      writeKey(state, part);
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
  if (key === " " && target.matches(":is(button, [type=checkbox]):not(#play)")) return;
  const stride = event.shiftKey ? 10 : 1;
  const playing = {
    " ": toggle,
    ArrowLeft: () => stepBy(-stride),
    ArrowRight: () => stepBy(stride),
    Home: () => stepTo(0),
    End: () => stepTo(lastMoment),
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

document.body.classList.toggle("still", !run.played);
document.body.classList.toggle("by-event", byEvent);
writeSummary();
writePhases();
writeTotals();
if (heat) writeLeaders(chosen, select);
byId("mail-clock").textContent = capitalized(ROUND);
for (const option of byId("speed").options) option.text = option.text.replace("round", MOMENT);
byId("slider").max = lastMoment;
byId("slider").style.setProperty("--stops", lastMoment + 1);
byId("slider").oninput = (event) => stepTo(Number(event.target.value));
// A slider jumps to a finger before the browser knows that it is scrolling.
byId("slider").onpointerdown = () => {
  const { moment } = state;
  byId("slider").onpointercancel = () => goTo(moment);
};
byId("speed").value = String(openingSpeed());
byId("play").onclick = toggle;
byId("back").onclick = () => stepBy(-1);
byId("forward").onclick = () => stepBy(1);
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
byId("views").hidden = !diagram;
for (const button of byId("views").children) button.onclick = () => showView(button.value);
addSwitches();
showPart(parts[0]);
followAddress();

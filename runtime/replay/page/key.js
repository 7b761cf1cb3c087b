// The key under the drawing. Its colours change from round to round, on lines of their own.

const entry = (background, shape, text) => html("span", {}, swatch(background, shape), text);
const sign = (symbol, look, text) => html("span", {}, html("span", { class: `sign ${look}` }, symbol), text);

function writeKey({ view, layers }, part) {
  const entries = view === "diagram" ? diagramKey() : graphKey(layers, part);
  byId("signs").replaceChildren(...entries.filter(Boolean));
  byId("colors").style.minHeight = "";
}

function diagramKey() {
  return [
    html("span", {}, "Time runs down."),
    ...[...colorsByTag].map(([tag, color]) => entry(color, "line", shortened(tag, 20))),
    byzantine.size && entry(BYZANTINE, "line", "from a Byzantine vertex"),
    fatesMet.has("lost") && sign("✕", "bad", "lost"),
    happens("unread") && entry("none", "hollow", "not read"),
    fatesMet.has("unsent") && sign("⇢", "", "never left"),
    happens("crash", "crash in step") && sign("✕", "down", "crash"),
    happens("restart") && entry("none", "restart", "restart"),
    happens("timeout") && entry("#ffe2b3", "timeout", "timeout"),
    endless && entry("var(--cycle)", "cycle", "repeats for ever"),
    run.verdict && entry(CUT, "line", "the failure"),
    happens("return") && sign("⊥", "down", "return"),
  ];
}

function graphKey(layers, { vertices: { length: shown }, heaviest }) {
  const all = Math.max(run.tookPart, vertices.length);
  return [
    run.played && shown < all && html("strong", {}, `${whole(shown)} of ${whole(all)} vertices`),
    heaviest && html("strong", {}, `only each vertex's ${HEAVIEST} heaviest edges`),
    seeds.size && entry("none", "seed", run.sampled ? "seed of the best cut" : "seed"),
    layers.members && entry("none", "ring", "member"),
    layers.members &&
      entry(`repeating-linear-gradient(to right, ${CUT} 0 4px, #fff 4px 7px)`, "line", "cut edge"),
    layers.marks &&
      entry(MARK, "line", heat ? "sweep tree" : "marked edge; a wedge if marked from its wide end only"),
    heat && run.weights && entry("#8995a6", "line", "thicker is heavier"),
    run.played && entry("none", "hollow", "no mail yet"),
    fatesMet.has("late") && sign("▷", "message", "late"),
    fatesMet.has("duplicated") && sign("▶▶", "message", "duplicated"),
    fatesMet.has("lost") && sign("✕", "bad", "lost"),
    fatesMet.has("unsent") && sign("▷", "", "never left"),
    outages.some(({ down }) => down) && sign("⊗", "down", "crashed"),
    outages.some(({ down }) => !down) && entry("none", "restart", "restarts"),
    run.blamed?.length && entry("none", "fails", "fails"),
    byzantine.size && entry("none", "traitor", "Byzantine"),
  ];
}

// They keep the most room that they have needed, or the drawing would change its size from round to round.
function writeColors(key = []) {
  const colors = byId("colors");
  colors.replaceChildren(...key);
  colors.style.minHeight = `${Math.max(20, colors.getBoundingClientRect().height)}px`;
}

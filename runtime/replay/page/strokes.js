// The lines, arrows and marks of the diagram.
//
// They are drawn on a `plan`. It has the `x` of each vertex's line, the `spots` of the events, the heights of
// the `dots` on each line by its x, the `gap` below a round, and the `bottom` of the lines. Arrows arrive at
// a spot's `top` and leave from its `bottom`.

const [DOT, CLEARANCE] = [4.5, 9];
const SAGS = [0, 6, -6, 12, -12, 20, -20, 30, -30, 45, -45];
// How far towards its receiver an arrow gets, if it does not arrive.
const [LOST_SHARE, UNSENT_SHARE] = [0.6, 0.3];
// Among more arrows than this, each is paler, so that those of the current event can be followed.
const MOST_IN_FULL_INK = 50;
const LINE_AFTER = { crash: "down", "crash in step": "down", restart: "", return: "ended" };
const TAG_COLORS = ["#1f6fd0", "#12936a", "#b45f06", "#0e8aa0", "#3b3f9e", "#6d7f12"];

// A message's tag is the string that it is, or that it begins with, such as 'prepare'.
const tagOf = (text) => /^\(?('[^']*')/.exec(text)?.[1];

// In a run of one phase, arrows are coloured by tag if there are a few.
function tagColors() {
  const tags = [...new Set([...journeys.keys()].map((i) => tagOf(message(i).text)))].filter(Boolean);
  const few = run.traffic.series.length === 1 && tags.length > 1 && tags.length <= TAG_COLORS.length;
  return new Map(few ? tags.map((tag, place) => [tag, TAG_COLORS[place]]) : []);
}
const colorsByTag = tagColors();

function arrowColor(i) {
  const { sender, text, series } = message(i);
  if (byzantine.has(sender)) return BYZANTINE;
  return colorsByTag.size ? (colorsByTag.get(tagOf(text)) ?? QUIET) : PHASE_COLORS[series];
}

// The most messages that are on their way at any moment.
function mostAtOnce() {
  let [now, most] = [0, 1];
  for (const event of events) {
    now -= valuesOf(event, "receive", "unread").length;
    for (const i of valuesOf(event, "send")) now += delaysOf(i)?.length ?? 0;
    most = Math.max(most, now);
  }
  return most;
}

function arrowHead(from, to, gap) {
  const length = Math.hypot(to.x - from.x, to.y - from.y) || 1;
  const [dx, dy] = [(to.x - from.x) / length, (to.y - from.y) / length];
  const at = (back, aside) =>
    `${to.x - (gap + back) * dx - aside * dy},${to.y - (gap + back) * dy + aside * dx}`;
  return `M${at(0, 0)}L${at(9, 3.6)}L${at(9, -3.6)}z`;
}

const crossAt = ({ x, y }, arm) =>
  `M${x - arm},${y - arm}l${2 * arm},${2 * arm}m0,${-2 * arm}l${-2 * arm},${2 * arm}`;

// Those that end at an event, and those of its own that end nowhere.
function arrowsAt(plan, event) {
  const { top, bottom } = plan.spots.get(event);
  const partWay = (i, share) => ({
    x: bottom.x + share * (plan.x.get(message(i).receiver) - bottom.x),
    y: bottom.y + share * plan.gap,
  });
  const sent = (fate) => valuesOf(event, "send").filter((i) => message(i).fate === fate);
  return [
    ...valuesOf(event, "receive").map((i) => arrowTo(plan, i, top, "")),
    ...valuesOf(event, "unread").map((i) => arrowTo(plan, i, top, "unread")),
    ...valuesOf(event, "lose").map((i) => arrowTo(plan, i, top, "lost")),
    ...(byEvent ? [] : sent("lost").map((i) => arrowTo(plan, i, partWay(i, LOST_SHARE), "lost"))),
    ...sent("unsent").map((i) => arrowTo(plan, i, partWay(i, UNSENT_SHARE), "unsent")),
  ];
}

// The `node` that draws a message, and the event that it comes `from`.
function arrowTo(plan, i, end, look) {
  const { from } = journeys.get(i);
  const start = plan.spots.get(from).bottom;
  const bend = { x: (start.x + end.x) / 2, y: (start.y + end.y) / 2 + 2 * sagOf(plan, start, end) };
  const node = svg(
    "g",
    { class: `arrow ${look}`, color: arrowColor(i) },
    svg("path", { class: "shaft", d: `M${start.x},${start.y}Q${bend.x},${bend.y} ${end.x},${end.y}` }),
    svg("path", { class: "head", d: look === "lost" ? crossAt(end, 4.5) : arrowHead(bend, end, DOT) }),
  );
  return { node, from };
}

// How far below its straight course an arrow's middle lies, so that it meets no event on another line.
function sagOf({ dots }, from, to) {
  const crossed = byEvent ? [...dots].filter(([x]) => (x - from.x) * (x - to.x) < 0) : [];
  // A steep arrow passes close to a dot even if it crosses the dot's line far above.
  const wanted = CLEARANCE * Math.hypot(1, (to.y - from.y) / (to.x - from.x));
  const isClear = (sag) =>
    crossed.every(([x, heights]) => {
      const share = (x - from.x) / (to.x - from.x);
      const y = from.y + share * (to.y - from.y) + 4 * share * (1 - share) * sag;
      const next = heights[firstWhere(heights.length, (i) => heights[i] > y - wanted)] ?? Infinity;
      return next >= y + wanted;
    });
  return SAGS.find(isClear) ?? 0;
}

function markOf({ spots }, event) {
  const { top, bottom } = spots.get(event);
  const mark = svg("g", { class: "mark" });
  const dot = ({ x, y }, look, r = DOT) => mark.append(svg("circle", { class: look, cx: x, cy: y, r }));
  const middle = { x: top.x, y: (top.y + bottom.y) / 2 };
  const acts = event.acts.some(({ kind }) => !["unread", "lose", "crash"].includes(kind));
  if (!byEvent && (acts || !event.acts.length))
    mark.append(svg("rect", { class: "step", x: top.x - 2, y: top.y, width: 4, height: bottom.y - top.y }));
  if (does(event, "unread")) dot(top, "hollow", 3.5);
  else if (byEvent && !does(event, "lose", "crash")) dot(top, "step");
  if (does(event, "timeout")) dot(middle, "timeout", 6);
  if (does(event, "restart")) dot(middle, "restart", 7);
  if (does(event, "fail")) dot(middle, "fails", 7);
  if (does(event, "crash", "crash in step")) {
    const at = does(event, "crash") ? middle : bottom;
    mark.append(svg("path", { class: "crash", d: crossAt(at, 6.5) }));
  } else if (does(event, "return"))
    mark.append(svg("path", { class: "return", d: `M${top.x - 8},${bottom.y + (byEvent ? 8 : 0)}h16` }));
  return mark;
}

// A line is dotted while its vertex is down, and faint once it has returned. It has the vertex's colour.
function piecesOfLine({ x, spots, bottom }, v, coloring) {
  const own = events.filter((event) => event.v === v && !does(event, "lose"));
  const heights = [0, ...own.map((event) => spots.get(event).top.y), bottom];
  let look = "";
  return [null, ...own].map((event, place) => {
    for (const { kind } of event?.acts ?? []) look = LINE_AFTER[kind] ?? look;
    const color = event && !look && coloring?.line(v, event.moment);
    const d = `M${x.get(v)},${heights[place]}V${heights[place + 1]}`;
    if (color) return svg("path", { class: "colored", d, color });
    return svg("path", { class: look || (byzantine.has(v) ? "byzantine" : ""), d });
  });
}

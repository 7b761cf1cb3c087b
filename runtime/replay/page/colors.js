// The colours of phases, and what the colour of a vertex means.

const PHASE_COLORS = [
  "#1f6fd0",
  "#12936a",
  "#8b4fd0",
  "#d8368b",
  "#0e9fb8",
  "#8a6a1f",
  "#e06a10",
  "#6d9412",
  "#3b3f9e",
  "#6b7480",
];
const CATEGORY_COLORS = [
  "#f2b134",
  "#7fc8a9",
  "#e8745c",
  "#9db7e8",
  "#c9a0dc",
  "#b5c95a",
  "#f4a9c4",
  "#a9835e",
  "#5fb7c4",
  "#59647a",
];
const INK = "#1c2430";
const AWAKE = "#9fb0c6";
const PLAIN = "#d5dae1";
const QUIET = "#5d6877";
const NOTE = "#6b3f00";
const MARK = heat ? "#b4cdc6" : "#39465a";
const RESTART = "#12936a";
const BYZANTINE = "#a21caf";
const CUT = "#d1372a";
const WARM = [
  [255, 244, 190],
  [254, 204, 102],
  [250, 140, 60],
  [222, 55, 42],
  [140, 10, 50],
];

function warm(share) {
  const place = clamp(share, 0, 1) * (WARM.length - 1);
  const low = Math.min(Math.floor(place), WARM.length - 2);
  return `rgb(${WARM[low].map((part, i) => Math.round(part + (WARM[low + 1][i] - part) * (place - low)))})`;
}

const partsOf = (fill) =>
  fill[0] === "#" ? fill.match(/\w\w/g).map((hex) => parseInt(hex, 16)) : fill.match(/\d+/g);
const darker = (fill) => `rgb(${partsOf(fill).map((part) => Math.round(0.72 * part))})`;

// Whether white writing stands out better on a fill than ink does.
function isDark(fill) {
  const [red, green, blue] = partsOf(fill);
  return 0.3 * red + 0.59 * green + 0.11 * blue < 125;
}

// A scale from the least to the most of some numbers. Any beyond them get the colour of the end.
function ramp(name, numbers, transform = (value) => value) {
  const least = numbers.reduce((a, b) => Math.min(a, b), Infinity);
  const most = numbers.reduce((a, b) => Math.max(a, b), -Infinity);
  const span = transform(most) - transform(least);
  const bar = swatch(`linear-gradient(to right, ${WARM.map((rgb) => `rgb(${rgb})`)})`, "ramp");
  return {
    fill: (value) =>
      typeof value === "number" ? warm(span ? (transform(value) - transform(least)) / span : 1) : PLAIN,
    key: numbers.length ? [html("span", {}, `${name}: ${decimal(least)}`, bar, decimal(most))] : [],
  };
}

// One scale for the whole run, that of the result, so that the walk is seen to cool towards it.
function heatColoring(shown) {
  const name = chosen ? `pagerank ÷ ${run.weights ? "strength" : "degree"}` : "pagerank";
  return ramp(name, shown.map((v) => heat[v]).filter(Boolean), Math.log);
}

// The CSS colours of these names are harsh, and would be taken for messages or hide a label.
const SOFTENED = { red: "#e0483c", green: "#3fa860", blue: "#4a86e0", yellow: "#f7dc4a", black: "#22272e" };
const colorReader = html("canvas").getContext("2d");

// The colour that a string such as 'red' or '#80c0ff' names, if any.
function namedColor(value) {
  const name = /^'(#[\da-f]{3}|#[\da-f]{6}|[a-z]+)'$/i.exec(value)?.[1].toLowerCase();
  if (!name || name === "currentcolor") return null;
  if (Object.hasOwn(SOFTENED, name)) return SOFTENED[name];
  colorReader.fillStyle = "transparent";
  colorReader.fillStyle = name;
  return colorReader.fillStyle[0] === "#" ? colorReader.fillStyle : null;
}

// After the palette, hues a golden angle apart, at three depths, all deeper than the palette.
function categoryColor(place) {
  if (place < CATEGORY_COLORS.length) return CATEGORY_COLORS[place];
  colorReader.fillStyle = `hsl(${(place * 137.5) % 360} 68% ${[44, 54, 36][place % 3]}%)`;
  return colorReader.fillStyle;
}

const inOrder = (a, b) =>
  typeof a === "number" && typeof b === "number" ? a - b : naturalOrder(String(a), String(b));

// Each value of a field, with the number of moments for which vertices hold it.
function tenures({ histories }) {
  const held = new Map();
  for (const { rounds, values } of histories.values())
    values.forEach((value, i) =>
      held.set(value, (held.get(value) ?? 0) + (rounds[i + 1] ?? lastMoment + 1) - rounds[i]),
    );
  for (const nothing of [null, "None"]) held.delete(nothing);
  return held;
}

// A value keeps its colour through the run. Of many, those that are held longest get the palette.
function byCategory({ name, at }, held) {
  const many = held.size > CATEGORY_COLORS.length;
  const kinds = [...held.keys()].sort(many ? (a, b) => held.get(b) - held.get(a) : inOrder);
  const fills = new Map(kinds.map((kind, place) => [kind, namedColor(kind) ?? categoryColor(place)]));
  const entry = (kind) => html("span", {}, swatch(fills.get(kind)), abridged(valueText(kind), 24));
  const keyTo = (present) => {
    const entries =
      present.length && present.length <= CATEGORY_COLORS.length
        ? present.sort(inOrder).map(entry)
        : [html("span", {}, present.length ? counted(present.length, "value") : "none yet")];
    return [html("span", {}, `${name}:`), ...entries];
  };
  return {
    in: (moment) => ({
      fill: (v) => fills.get(at(v, moment)) ?? PLAIN,
      shared: (u, v) => at(u, moment) === at(v, moment) && fills.get(at(v, moment)),
      key: keyTo([...new Set(vertices.map((v) => at(v, moment)))].filter((kind) => fills.has(kind))),
    }),
    // A line is plain while a condition is false, so that the times when it is true stand out.
    line: (v, moment) => at(v, moment) !== "False" && fills.get(at(v, moment)),
    lineKey: keyTo(kinds.filter((kind) => kind !== "False")),
  };
}

function byNumber({ name, at }, numbers) {
  const { fill, key } = ramp(name, numbers);
  return {
    in: (moment) => ({ fill: (v) => fill(at(v, moment)), key }),
    line: (v, moment) => typeof at(v, moment) === "number" && fill(at(v, moment)),
    lineKey: key,
  };
}

// The ways to colour a simulation, the first by default. Each gives the fills and the key `in` a moment, and
// for the diagram the colour of a `line` from a moment on, if it has one, with the `lineKey` to those.
function colorings() {
  const fields = new Set(
    [colorField, ...shownFields, outputField, inputField, ...storedFields].filter(Boolean),
  );
  return [...fields].flatMap((field) => {
    const held = tenures(field);
    const numbers = [...held.keys()].filter((value) => typeof value === "number");
    const numeric = numbers.length > 1 && held.size - numbers.length <= 2;
    const few = held.size <= CATEGORY_COLORS.length;
    const ways = [];
    if (held.size && (few || field === colorField))
      ways.push({ name: field.name, ...byCategory(field, held) });
    if (numeric) ways.push({ name: `${field.name}, on a scale`, ...byNumber(field, numbers), scaled: true });
    if (numbers.some((value) => value % 1)) ways.reverse();
    return ways.map((way) => ({ ...way, written: field !== colorField || way.scaled ? field : null }));
  });
}

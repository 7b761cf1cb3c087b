// The conductance of each prefix of the sweep. Pointing at a prefix shows it on the graph, and a click, a drag
// or a typed size picks it. A scale is a prefix with a name, such as "chosen" or "wider".

const prefixes = (run.profile ?? []).map(([size, cut, conductance]) => ({ size, cut, conductance }));
const nearestPrefix = (distance) =>
  withMembers([...scales, ...prefixes].reduce((a, b) => (distance(b) < distance(a) ? b : a)));
const prefixNear = (size) => nearestPrefix((prefix) => Math.abs(prefix.size - size));

// `onProbe` gets the prefix that is pointed at, `onDrag` each one that a drag passes, and `onPick` one that
// is typed. `onDrop` is called when a drag ends.
// Returns a function that shows the picked prefix, and describes the one that is pointed at, if any.
function drawProfile({ onProbe, onDrag, onDrop, onPick }) {
  const chart = byId("profile");
  const [left, right, top, bottom] = [32, 330, 31, 138];
  const longest = Math.max(2, prefixes.at(-1)?.size ?? 0, ...scales.map((scale) => scale.size));
  const highest = Math.max(...[...scales, ...prefixes].map((point) => point.conductance)) || 1;
  // A small cluster in a long sweep would be squeezed against the axis.
  const log = longest > Math.max(100, 6 * chosen.size);
  const x = (size) => left + (right - left) * (log ? Math.log(size) / Math.log(longest) : size / longest);
  const y = (conductance) => bottom - ((bottom - top) * conductance) / highest;
  const probe = svg("circle", { class: "probe", r: 0 });
  const band = svg("rect", { class: "picked", x: left, y: top, height: bottom - top });

  const mark = ({ name, size, conductance }) => {
    // The alternatives are named on a line of their own, each to its side of the chosen cut.
    const side = Math.sign(size - chosen.size);
    const middle = clamp(
      x(chosen.size) + side * Math.max(22, Math.abs(x(size) - x(chosen.size))),
      20,
      right - 12,
    );
    const level = name === "chosen" ? 11 : 24;
    return svg(
      "g",
      { class: `mark ${name}` },
      svg("line", { x1: x(size), x2: x(size), y1: level + 4, y2: bottom }),
      svg("circle", { cx: x(size), cy: y(conductance), r: name === "chosen" ? 5.5 : 3.5 }),
      svg("text", { x: middle, y: level, "text-anchor": "middle" }, name),
    );
  };
  chart.append(
    band,
    ...ticks(highest, 5, 1e-6).flatMap((level) => [
      svg("line", { class: "grid", x1: left, x2: right, y1: y(level), y2: y(level) }),
      svg("text", { x: left - 6, y: y(level) + 4, "text-anchor": "end" }, decimal(level)),
    ]),
    ...(log ? powersOfTen(longest) : ticks(longest, 6)).map((size) =>
      svg("text", { x: x(size), y: bottom + 14, "text-anchor": "middle" }, rough(size)),
    ),
    svg(
      "text",
      { x: (left + right) / 2, y: bottom + 29, "text-anchor": "middle" },
      `vertices in the prefix${log ? ", log scale" : ""}`,
    ),
    svg("polyline", {
      class: "curve",
      points: prefixes.map((point) => `${x(point.size)},${y(point.conductance)}`).join(" "),
    }),
    ...scales.map(mark).reverse(),
    probe,
  );

  // To a pointer that is not dragging, a scale is `reach` wider than the prefixes beside it.
  const pointedAt = (event, reach) => {
    const at = new DOMPoint(event.clientX, event.clientY).matrixTransform(chart.getScreenCTM().inverse()).x;
    return nearestPrefix((point) => Math.abs(x(point.size) - at) - (point.name ? reach : 0));
  };
  followDrags(chart, {
    onHover: (event) => onProbe(pointedAt(event, 3)),
    onDrag: (event, moved) => onDrag(pointedAt(event, moved ? 0 : 3)),
    onDrop,
  });
  chart.onpointerleave = () => onProbe(null);

  const typed = byId("size");
  typed.max = prefixes.at(-1)?.size ?? chosen.size;
  typed.onchange = () => onPick(prefixNear(typed.value || chosen.size));
  typed.onkeydown = (event) => event.stopPropagation(); // Its digits and arrows are not for the player.

  byId("sweep").hidden = false;
  let shown = null;
  return (picked, pointed) => {
    if (picked !== shown) {
      shown = picked;
      typed.value = picked.size;
      band.setAttribute("width", x(picked.size) - left);
      offerCopy(picked.size);
    }
    const { name, size, cut, conductance } = pointed ?? picked;
    byId("prefix").textContent =
      `${name ? `The ${name} cut` : "This prefix"} has ${counted(size, "vertex", "vertices")}, ` +
      `${run.weights ? `a weight of ${decimal(cut)}` : counted(cut, "edge")} leaving, ` +
      `and conductance ${decimal(conductance)}.`;
    filled(probe, { cx: x(size), cy: y(conductance), r: name === "chosen" ? 0 : 3.5 }, []);
  };
}

// A prefix with those of its members that the page draws, as a scale has them.
function withMembers(prefix) {
  if (prefix.name) return prefix;
  const members = vertices
    .filter((v) => run.ranks[v] > 0 && run.ranks[v] <= prefix.size)
    .sort((u, v) => run.ranks[u] - run.ranks[v]);
  return { ...prefix, members, inside: new Set(members) };
}

// The button copies whole labels, one on each line, whether or not their vertices are drawn.
function offerCopy(size) {
  const button = byId("copy");
  button.disabled = size > run.order.length;
  button.textContent = button.disabled
    ? `Only ${whole(run.order.length)} can be copied`
    : `Copy ${counted(size, "member")}`;
  button.onclick = async () => {
    const copied = await copyText(run.order.slice(0, size).join("\n"));
    button.textContent = copied ? `Copied ${counted(size, "member")}` : "The browser refused to copy";
  };
}

async function copyText(text) {
  try {
    await navigator.clipboard.writeText(text);
    return true;
  } catch {
    // A page that is served without HTTPS, or shown in a frame, has only the older command.
    const fill = (event) => {
      event.clipboardData.setData("text/plain", text);
      event.preventDefault();
    };
    document.addEventListener("copy", fill);
    const copied = document.execCommand("copy");
    document.removeEventListener("copy", fill);
    return copied;
  }
}

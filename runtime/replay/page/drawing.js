// Edges and vertices on a canvas. Each function gets the stage, whose nodes have their places in pixels.

function line(pen, from, to) {
  pen.beginPath();
  pen.moveTo(from.px, from.py);
  pen.lineTo(to.px, to.py);
  pen.stroke();
}

// Trace a polygon whose corners are given as (ahead, aside), in units of `size`, from a point and direction.
function polygon(pen, { x, y, dx, dy }, size, corners) {
  pen.beginPath();
  for (const [ahead, aside] of corners)
    pen.lineTo(x + size * (ahead * dx - aside * dy), y + size * (ahead * dy + aside * dx));
  pen.closePath();
}

function cross(pen, px, py, arm, color, width) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  for (const side of [arm, -arm]) line(pen, { px: px - arm, py: py - side }, { px: px + arm, py: py + side });
}

function course(from, to) {
  const length = Math.hypot(to.px - from.px, to.py - from.py) || 1;
  return { x: from.px, y: from.py, dx: (to.px - from.px) / length, dy: (to.py - from.py) / length, length };
}

// In a clustering a weight is closeness, so a heavier edge is drawn thicker. Elsewhere it may mean anything.
function drawEdges({ links, nodes, radius }, pen) {
  const width = clamp(radius / 7, 0.7, 1.3);
  const weights = links.map(({ weight }) => weight).sort((a, b) => a - b);
  const usual = heat && weights[weights.length >> 1];
  Object.assign(pen, {
    strokeStyle: "#8995a6",
    globalAlpha: clamp((1.4 * nodes.size) / links.length, 0.05, 0.5),
  });
  for (const link of links) {
    pen.lineWidth = link.width = usual ? width * clamp((link.weight / usual) ** 0.7, 0.4, 4) : width;
    line(pen, link.source, link.target);
  }
}

// A mark narrows towards the neighbour that it names, so an edge that both ends mark is even. Within a
// category, such as a fragment of a tree, it has that category's colour.
function drawMarks({ pen, nodes, radius }, marks, shared) {
  const half = clamp(radius / 3.6, 0.8, 3.6);
  const made = new Set(marks.map(({ from, to }) => `${from} ${to}`));
  for (const { from, to } of marks) {
    const mutual = made.has(`${to} ${from}`);
    if (!nodes.has(from) || !nodes.has(to) || (mutual && from > to)) continue;
    const way = course(nodes.get(from), nodes.get(to));
    const [near, far] = mutual ? [0.7 * half, 0.7 * half] : [1.25 * half, 0.15 * half];
    polygon(pen, way, 1, [
      [0, near],
      [way.length, far],
      [way.length, -far],
      [0, -near],
    ]);
    const fill = shared?.(from, to);
    pen.fillStyle = fill ? darker(fill) : MARK;
    pen.fill();
  }
}

function drawCut({ pen, links }, { inside, leaves }) {
  const out = (from, to) => inside.has(from.v) && !inside.has(to.v) && leaves(to.v);
  const cut = links.filter(({ source, target }) => out(source, target) || out(target, source));
  Object.assign(pen, { strokeStyle: CUT, globalAlpha: clamp(7 / Math.sqrt(cut.length), 0.15, 0.9) });
  pen.setLineDash([4, 3]);
  for (const { source, target, width } of cut) {
    pen.lineWidth = 1.2 * width;
    line(pen, source, target);
  }
  pen.setLineDash([]);
  pen.globalAlpha = 1;
}

function disc(pen, { px, py }, radius) {
  pen.beginPath();
  pen.arc(px, py, radius, 0, 2 * Math.PI);
}

const DIAMOND = [
  [1, 0],
  [0, 1],
  [-1, 0],
  [0, -1],
];

function drawVertex(stage, node, { member, selected, failed, restarted }) {
  const [{ pen }, { v, px, py, fill, down }] = [stage, node];
  const radius = stage.radiusOf(node);
  if (selected || failed) {
    disc(pen, node, radius + 7);
    pen.fillStyle = failed ? `${CUT}66` : "#1f5fbf55";
    pen.fill();
  }
  if (restarted) {
    disc(pen, node, radius + 4);
    Object.assign(pen, { strokeStyle: RESTART, lineWidth: 3 });
    pen.stroke();
  }
  if (byzantine.has(v)) {
    const reach = radius + 3;
    Object.assign(pen, { strokeStyle: BYZANTINE, lineWidth: 2.5 });
    pen.strokeRect(px - reach, py - reach, 2 * reach, 2 * reach);
  }
  if (seeds.has(v)) polygon(pen, { x: px, y: py, dx: 1, dy: 0 }, radius, DIAMOND);
  else disc(pen, node, radius);
  pen.fillStyle = fill ?? "#fff";
  pen.fill();
  const bold = member || seeds.has(v);
  pen.strokeStyle = failed ? CUT : bold || fill === "#ffffff" ? INK : fill ? "#1c243055" : "#aab3bf";
  pen.lineWidth = bold || failed ? clamp(radius / 4, 1, 2.5) : clamp(radius / 6, 0.5, 1.2);
  pen.stroke();
  if (down) cross(pen, px, py, Math.max(0.8 * radius, 5), INK, 2.5);
}

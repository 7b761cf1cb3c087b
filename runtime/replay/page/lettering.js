// The writing on one frame of the drawing. What is written first keeps its place, and nothing overlaps.

const MOST_LABELS = 120;
const MOST_WEIGHTS = 130;
const MOST_VALUES = 40;
const FONT = 'system-ui, "Liberation Sans", sans-serif';

class Lettering {
  constructor(stage) {
    Object.assign(this, { stage, pen: stage.pen, taken: [] });
    this.visible = stage.byDegree.filter((node) => stage.inView(node));
    this.roomy = this.visible.length <= MOST_LABELS * (stage.radius >= 11 ? 2 : 1) && stage.radius >= 4;
    const half = 0.7 * stage.radius;
    if (this.roomy)
      for (const { px, py } of this.visible) this.taken.push({ x: px, y: py, half, tall: half });
  }

  values(flights) {
    if (this.stage.radius < 5 || flights.length > MOST_VALUES) return;
    this.pen.font = `600 11px ${FONT}`;
    for (const flight of flights) {
      const { x, y, dx, dy } = placeOf(this.stage, flight, null);
      const text = shortened(flight.text, 18);
      const reach = this.pen.measureText(text).width / 2 + 9;
      [1, -1].some((side) => this.write(text, x - side * dy * reach, y + side * dx * 14, colorOf(flight)));
    }
  }

  // Those of marked edges come first, and in bold. Among many edges they come alone.
  weights(marks) {
    const { stage, pen } = this;
    const links = stage.links.filter(({ source, target }) => stage.inView(source) || stage.inView(target));
    if (!this.roomy) return;
    const marked = new Set(marks.flatMap(({ from, to }) => [`${from} ${to}`, `${to} ${from}`]));
    for (const bold of links.length > MOST_WEIGHTS ? [true] : [true, false]) {
      pen.font = `${bold ? "700 12.5" : "11.5"}px ${FONT}`;
      for (const { source, target, weight } of links) {
        if (marked.has(`${source.v} ${target.v}`) !== bold) continue;
        const { x, y, dx, dy, length } = course(source, target);
        const text = valueText(weight, 3);
        // A weight that would hide much of its edge goes beside it.
        const [half, tall] = [pen.measureText(text).width / 2 + 3, 9];
        const hidden = 2 * (half * Math.abs(dx) + tall * Math.abs(dy));
        const reach = half * Math.abs(dy) + tall * Math.abs(dx) + 2;
        const sides = length - 2 * stage.radius < 2.5 * hidden ? [reach, -reach] : [0];
        const [color, halo] = [bold ? INK : QUIET, sides.length > 1 ? 2 : 6];
        [0.5, 0.42, 0.58].some((share) => {
          const [px, py] = [x + dx * length * share, y + dy * length * share];
          const turn = Math.sign(dx - dy) || 1; // Above the edge or to its left, whichever way it runs.
          return sides.some((side) =>
            this.write(text, px + dy * side * turn, py - dx * side * turn, color, halo),
          );
        });
      }
    }
  }

  // Members come before their surroundings.
  labels(inside, skipped) {
    const order = ({ v }) => (seeds.has(v) ? 0 : inside.has(v) ? 1 : 2);
    const wanted = this.visible.filter(({ v }) => (this.roomy || seeds.has(v)) && !skipped.includes(v));
    for (const node of wanted.sort((a, b) => order(a) - order(b)))
      this.label(node, false, inside.size && !inside.has(node.v) ? QUIET : INK);
  }

  // A short label goes on its vertex, and any other beside it, if there is room.
  label(node, stressed, color = INK) {
    const { pen, stage } = this;
    const text = shortened(run.labels[node.v], stressed ? 60 : 18);
    pen.font = `${stressed ? "700 13" : "11.5"}px ${FONT}`;
    if (stage.radius >= 8 && !node.down && pen.measureText(text).width <= 1.7 * stage.radiusOf(node)) {
      Object.assign(pen, { textAlign: "center", textBaseline: "middle" });
      pen.fillStyle = node.fill && isDark(node.fill) ? "#fff" : INK;
      pen.fillText(text, node.px, node.py + 0.5);
    } else if (!this.beside(node, text, color, -1) && (stressed || seeds.has(node.v)))
      this.put(text, node.px, node.py - stage.radiusOf(node) - 8, color);
  }

  // What `noteOf` says of each vertex, such as its id and its input.
  notes(noteOf) {
    this.pen.font = `600 11.5px ${FONT}`;
    for (const node of this.roomy ? this.visible : []) {
      const text = noteOf(node.v);
      if (text) this.beside(node, text, NOTE, 1);
    }
  }

  // Clear of the vertex's edges if it has few. Otherwise above it if `side` is -1 and below it if 1, at best.
  beside(node, text, color, side) {
    const lift = this.stage.radiusOf(node) + 9;
    const half = this.pen.measureText(text).width / 2;
    const ways = [
      [0, side],
      [0, -side],
      [1, 0],
      [-1, 0],
    ];
    if (node.near.length <= 6) {
      for (const dy of [side, -side]) ways.push([0.7, 0.7 * dy], [-0.7, 0.7 * dy]);
      const edges = node.near.map((other) => course(node, other));
      // Long text above or below a vertex spans a wider angle.
      const blocked = ([x, y]) =>
        Math.max(0, ...edges.map(({ dx, dy }) => dx * x + dy * y - (x ? 0.75 : 0.75 - half / 120)));
      ways.sort((a, b) => blocked(a) - blocked(b));
    }
    return ways.some(([x, y]) =>
      this.write(text, node.px + x * (lift - 5) + Math.sign(x) * half, node.py + y * lift, color),
    );
  }

  // Write in the current font unless that would cover something, and say whether it was written.
  write(text, middle, y, color, halo) {
    const half = this.pen.measureText(text).width / 2 + 2;
    const x = this.stage.inView({ px: middle, py: y })
      ? clamp(middle, half, this.stage.width - half)
      : middle;
    if (this.taken.some((box) => Math.abs(box.x - x) < box.half + half && Math.abs(box.y - y) < box.tall + 6))
      return false;
    this.put(text, x, y, color, halo);
    return true;
  }

  put(text, x, y, color, halo = 3) {
    const pen = this.pen;
    this.taken.push({ x, y, half: pen.measureText(text).width / 2 + 2, tall: 6 });
    Object.assign(pen, { textAlign: "center", textBaseline: "middle", lineWidth: halo });
    Object.assign(pen, { strokeStyle: "#ffffffe6", fillStyle: color });
    pen.strokeText(text, x, y);
    pen.fillText(text, x, y);
  }
}

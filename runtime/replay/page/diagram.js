// The space-time diagram: a line down the page for each vertex, and an arrow for each message.
//
// A row holds a round's events, or without rounds one event. The rows are HTML, so that their notes can wrap.
// The lines and arrows are then drawn behind them, from where the rows have come to lie.

const GUTTER = 44;
// The distance between two lines at which notes are easy to read.
const NOTE_COLUMN = 112;

// The messages that were on their way when the run ended, once for each such copy.
function stillUnderWay() {
  return [...journeys].flatMap(([i, { arrivals }]) =>
    (delaysOf(i) ?? []).slice(arrivals.length).map(() => i),
  );
}

class Diagram {
  // A counterexample `failsAt` a moment, and may have the moments of one `turn` of a cycle.
  constructor({ onPick, onSeek, failsAt, turn = [] }) {
    Object.assign(this, { onPick, onSeek, failsAt, turn, box: byId("diagram"), sheet: byId("sheet") });
    this.lanes = [...vertices].sort((u, v) => naturalOrder(run.labels[u], run.labels[v]));
    new ResizeObserver(() => this.state && this.show(this.state)).observe(this.box);
  }

  // `event` is the one to stress, if any.
  show(state) {
    const { moment, event, coloring } = (this.state = state);
    if (this.box.hidden) return;
    if (this.width !== this.box.clientWidth) this.layOut();
    if (this.coloring !== coloring) this.drawLines(coloring);
    for (const node of this.sheet.querySelectorAll(".now")) node.classList.remove("now");
    const row = this.rows.get(moment);
    for (const node of [row, ...(this.parts.get(event) ?? [])]) node?.classList.add("now");
    this.sheet.classList.toggle("stressed", Boolean(event) && !byEvent);
    if (row && moment !== this.revealed) this.reveal(row, event);
    this.revealed = moment;
  }

  reveal(row, event) {
    const { box } = this;
    const [head, room] = [byId("lanes").offsetHeight, 60];
    const top = row.offsetTop + head;
    box.scrollTop = clamp(box.scrollTop, top + row.offsetHeight + room - box.clientHeight, top - head - room);
    const x = event && this.x.get(event.v);
    if (x) box.scrollLeft = clamp(box.scrollLeft, x + room - box.clientWidth, x - room);
  }

  layOut() {
    this.width = this.box.clientWidth;
    this.placeLanes();
    // The row of each moment, and for each event its notes, its mark and its arrows.
    [this.rows, this.parts] = [new Map(), new Map(events.map((event) => [event, []]))];
    const cells = new Map(events.map((event) => [event, this.addCell(event)]));
    const pending = stillUnderWay().map((i) => ({ i, row: byEvent ? this.pendingRow(i) : null }));
    this.rows.get(this.failsAt)?.classList.add("failing");
    for (const [moment, row] of this.rows)
      row.classList.toggle("repeats", this.turn[0] <= moment && moment <= this.turn.at(-1));
    const end = html(
      "div",
      { class: "end" },
      pending.length ? "The run ends with messages on their way." : "",
    );
    const after = pending.map(({ row }) => row ?? "");
    byId("rows").replaceChildren(...this.rows.values(), end, ...after);

    const spots = new Map(events.map((event) => [event, this.spotOf(event, cells.get(event))]));
    const dots = new Map([...this.x.values()].map((x) => [x, []]));
    for (const { top } of spots.values()) dots.get(top.x)?.push(top.y);
    this.plan = { x: this.x, spots, dots, gap: this.gap, bottom: end.offsetTop };
    const ends = pending.map(({ i, row }) => ({
      i,
      y: row ? row.offsetTop + row.offsetHeight / 2 : end.offsetTop,
    }));
    this.drawEvents(ends);
    this.drawLines(this.state.coloring);
    this.revealed = null;
  }

  // `pending` has each message that is still under way, and the height at which its arrow ends.
  drawEvents(pending) {
    const [arrows, marks] = [byId("arrows"), byId("marks")];
    const add = ({ node, from }) => this.parts.get(from).push(arrows.appendChild(node));
    for (const layer of [arrows, marks]) layer.replaceChildren();
    for (const event of events) {
      const own = arrowsAt(this.plan, event);
      own.forEach(add);
      this.parts.get(event).push(marks.appendChild(markOf(this.plan, event)), ...own.map(({ node }) => node));
    }
    for (const { i, y } of pending)
      add(arrowTo(this.plan, i, { x: this.x.get(message(i).receiver), y }, "pending"));
    arrows.style.setProperty("--strength", clamp(MOST_IN_FULL_INK / mostAtOnce(), 0.06, 1));
  }

  drawLines(coloring) {
    this.coloring = coloring;
    byId("lines").replaceChildren(...this.lanes.flatMap((v) => piecesOfLine(this.plan, v, coloring)));
  }

  // With rounds each vertex has its notes in a column to the right of its line. Otherwise they go on either
  // side, and the outer lines get a margin for theirs if there is room.
  placeLanes() {
    const [count, room] = [this.lanes.length, this.width - GUTTER];
    let first;
    if (byEvent) {
      const share = room / (count + 1);
      const margin = share >= NOTE_COLUMN ? Math.min(share, 240) : 28;
      const fitting = (room - 2 * margin) / Math.max(1, count - 1);
      this.spacing = fitting >= 76 ? Math.min(fitting, 340) : NOTE_COLUMN;
      this.extent = Math.max(this.width, GUTTER + this.spacing * (count - 1) + 2 * margin);
      first = (GUTTER + this.extent - this.spacing * (count - 1)) / 2;
    } else {
      const fitting = (room - 8) / count;
      this.spacing = fitting >= 64 ? Math.min(fitting, 280) : 96;
      this.extent = Math.max(this.width, GUTTER + 8 + this.spacing * count);
      first = GUTTER + 8;
    }
    this.x = new Map(this.lanes.map((v, place) => [v, Math.round(first + place * this.spacing)]));
    this.sheet.classList.toggle("cramped", this.spacing < 140);
    this.gap = clamp((this.spacing * count) / 12, 44, 80);
    this.box.style.setProperty("--extent", `${Math.floor(this.extent)}px`);
    this.box.style.setProperty("--spacing", `${this.spacing}px`);
    this.box.style.setProperty("--gap", `${this.gap}px`);
    byId("lanes").replaceChildren(
      html("span", { class: "clock" }, ROUND),
      ...this.lanes.map((v) => this.heading(v)),
    );
  }

  heading(v) {
    const facts = [idField, inputField]
      .filter((own) => own && own.at(v, 0) !== null)
      .map(({ name, at }) => `${name} ${valueText(at(v, 0))}`);
    const lines = [
      html("b", {}, html("bdi", {}, run.labels[v])),
      ...(byzantine.has(v) ? [byzantineTag()] : []),
      ...facts.map((fact) => html("small", {}, fact)),
    ];
    const heading = html("div", { title: [run.labels[v], ...facts].join(", ") }, ...lines);
    heading.onclick = () => this.onSeek(this.state.moment, v);
    const x = this.x.get(v);
    const width = byEvent ? Math.min(this.spacing, 2 * (this.extent - x)) : this.spacing;
    Object.assign(heading.style, { marginLeft: `${byEvent ? x - width / 2 : x - 5}px`, width: `${width}px` });
    return heading;
  }

  addCell(event) {
    const { moment, round } = event;
    if (!this.rows.has(moment)) {
      const sameTick = byEvent && events[moment - 1]?.round === round;
      const row = html(
        "div",
        { class: "row" },
        html("span", { class: "clock" }, sameTick ? "" : whole(round)),
      );
      row.onclick = () => (byEvent ? this.onPick(event) : this.onSeek(moment));
      this.rows.set(moment, row);
    }
    const cell = html("div", { class: "cell", title: eventCaption(event) }, ...notesOf(event));
    const farEnds = [
      ...valuesOf(event, "receive", "unread", "lose").map((i) => message(i).sender),
      ...valuesOf(event, "send").map((i) => message(i).receiver),
    ];
    if (byEvent) this.placeCell(cell, this.xOf(event), this.x.get(farEnds[0]));
    else cell.style.marginLeft = `${this.xOf(event) - 8}px`;
    cell.onclick = (click) => {
      click.stopPropagation();
      this.onPick(event);
    };
    this.parts.get(event).push(cell);
    return this.rows.get(moment).appendChild(cell);
  }

  pendingRow(i) {
    const { sender, receiver } = message(i);
    const cell = html("div", { class: "cell" }, messageNote(i, "faint"));
    this.placeCell(cell, this.x.get(receiver), this.x.get(sender));
    return html("div", { class: "row pending" }, cell);
  }

  // The notes keep clear of the arrow whose other end is at `far`, unless that side is much the wider.
  // Those of a vertex stop short of the next line, or they would be read as that line's.
  placeCell(cell, x, far) {
    const lines = [...this.x.values()];
    const others = lines.includes(x) ? lines : [];
    const leftEnd = Math.max(GUTTER, ...others.filter((line) => line < x).map((line) => line + 8));
    const rightEnd = Math.min(this.extent - 2, ...others.filter((line) => line > x).map((line) => line - 8));
    const [left, right] = [
      { look: "left", from: leftEnd, width: x - 11 - leftEnd },
      { look: "right", from: x + 11, width: rightEnd - x - 11 },
    ];
    const [clear, crossed] = far > x ? [left, right] : [right, left];
    const side = clear.width >= Math.min(crossed.width, NOTE_COLUMN) / 1.5 ? clear : crossed;
    cell.classList.add(side.look);
    Object.assign(cell.style, { marginLeft: `${side.from}px`, width: `${side.width}px` });
  }

  // A loss lies on the way to the receiver, and any other event on its vertex's line.
  xOf(event) {
    const [lost] = valuesOf(event, "lose");
    const x = this.x.get(event.v);
    if (lost === undefined) return x;
    const goal = this.x.get(message(lost).receiver);
    return goal - Math.sign(goal - x) * (1 - LOST_SHARE) * this.spacing;
  }

  spotOf(event, cell) {
    const [x, { offsetTop, offsetHeight }] = [this.xOf(event), cell.parentNode];
    const [top, bottom] = byEvent ? [offsetHeight / 2, offsetHeight / 2] : [0, offsetHeight];
    return { top: { x, y: offsetTop + top }, bottom: { x, y: offsetTop + bottom } };
  }
}

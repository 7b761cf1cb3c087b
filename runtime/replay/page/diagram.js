// The space-time diagram: a line down the page for each vertex, and an arrow for each message.
//
// A row holds a round's events, or without rounds one event. The rows are HTML, so that their notes can wrap.
// The lines and arrows are then drawn behind them, from where the rows have come to lie.

const GUTTER = 44;
const [DOT, CLEARANCE] = [4.5, 9];
const SAGS = [0, 6, -6, 12, -12, 20, -20, 30, -30, 45, -45];
// How far towards its receiver an arrow gets, if it does not arrive.
const [LOST_SHARE, UNSENT_SHARE] = [0.6, 0.3];
// Among more arrows than this, each is paler, so that those of the current event can be followed.
const MOST_IN_FULL_INK = 50;
const LETTER_WIDTH = 7.2;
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

// The messages that were on their way when the run ended, once for each such copy.
function stillUnderWay() {
  return [...journeys].flatMap(([i, { arrivals }]) =>
    (delaysOf(i) ?? []).slice(arrivals.length).map(() => i),
  );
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

class Diagram {
  constructor({ onPick, onSeek }) {
    Object.assign(this, { onPick, onSeek, box: byId("diagram"), sheet: byId("sheet") });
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
    const end = html(
      "div",
      { class: "end" },
      pending.length ? "The run ends with messages on their way." : "",
    );
    const after = pending.map(({ row }) => row ?? "");
    byId("rows").replaceChildren(...this.rows.values(), end, ...after);

    this.spots = new Map(events.map((event) => [event, this.spotOf(event, cells.get(event))]));
    // The heights of the events on each line, by its x.
    this.dots = new Map([...this.x.values()].map((x) => [x, []]));
    for (const { top } of this.spots.values()) this.dots.get(top.x)?.push(top.y);
    this.bottom = end.offsetTop;
    const arrows = [
      ...events.flatMap((event) => this.arrowsAt(event)),
      ...pending.map(({ i, row }) => {
        const y = (row ?? end).offsetTop + (row ? row.offsetHeight / 2 : 0);
        return this.arrow(i, { x: this.x.get(message(i).receiver), y }, "pending");
      }),
    ];
    byId("arrows").replaceChildren(...arrows);
    byId("arrows").style.setProperty("--strength", clamp(MOST_IN_FULL_INK / mostAtOnce(), 0.06, 1));
    byId("marks").replaceChildren(...events.map((event) => this.mark(event)));
    this.drawLines(this.state.coloring);
    this.revealed = null;
  }

  // With rounds each vertex has its notes in a column to the right of its line. Otherwise they have the row.
  placeLanes() {
    const [count, room] = [this.lanes.length, this.width - GUTTER];
    let first;
    if (byEvent) {
      const longest = Math.max(10, ...[...journeys.keys()].map((i) => message(i).text.length));
      const margin = room < 500 ? 24 : Math.min(LETTER_WIDTH * longest + 36, 0.21 * room);
      this.spacing = clamp((room - 2 * margin) / Math.max(1, count - 1), 44, 340);
      this.extent = Math.max(this.width, GUTTER + this.spacing * (count - 1) + 2 * margin);
      first = (GUTTER + this.extent - this.spacing * (count - 1)) / 2;
    } else {
      const fitting = (room - 8) / count;
      this.spacing = fitting >= 64 ? Math.min(fitting, 280) : 96;
      this.extent = Math.max(this.width, GUTTER + 8 + this.spacing * count);
      first = GUTTER + 8;
    }
    this.x = new Map(this.lanes.map((v, place) => [v, Math.round(first + place * this.spacing)]));
    this.sheet.classList.toggle("cramped", this.spacing < 90);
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
    heading.style.marginLeft = `${byEvent ? this.x.get(v) - this.spacing / 2 : this.x.get(v) - 5}px`;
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
    this.placeCell(cell, this.xOf(event), this.x.get(farEnds[0]));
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

  // Without rounds the notes keep clear of the arrow whose other end is at `far`, if they fit on the other side.
  placeCell(cell, x, far) {
    if (!byEvent) return (cell.style.marginLeft = `${x - 8}px`);
    const [left, right] = [
      { look: "left", from: GUTTER, width: x - GUTTER - 12 },
      { look: "right", from: x + 12, width: this.extent - x - 14 },
    ];
    const texts = [cell.querySelector("code") ?? cell.firstChild, cell].map(
      (node) => node?.textContent.length ?? 0,
    );
    const wanted = LETTER_WIDTH * Math.max(texts[0], texts[1] / 3) + 8;
    const side =
      (far > x ? [left, right] : [right, left]).find(({ width }) => width >= wanted) ??
      (left.width > right.width ? left : right);
    cell.classList.add(side.look);
    Object.assign(cell.style, { marginLeft: `${side.from}px`, width: `${side.width}px` });
  }

  // A loss lies on the way to the receiver, and any other event on its vertex's line.
  xOf(event) {
    const [lost] = valuesOf(event, "lose");
    return lost === undefined ? this.x.get(event.v) : this.partWay(lost, LOST_SHARE);
  }

  partWay(i, share) {
    const [from, to] = [message(i).sender, message(i).receiver].map((v) => this.x.get(v));
    return byEvent ? to - Math.sign(to - from) * (1 - share) * this.spacing : from + share * (to - from);
  }

  // Arrows arrive at an event's `top` and leave from its `bottom`.
  spotOf(event, cell) {
    const [x, { offsetTop, offsetHeight }] = [this.xOf(event), cell.parentNode];
    const [top, bottom] = byEvent ? [offsetHeight / 2, offsetHeight / 2] : [0, offsetHeight];
    return { top: { x, y: offsetTop + top }, bottom: { x, y: offsetTop + bottom } };
  }

  // Those that end at an event, and those of its own that end nowhere.
  arrowsAt(event) {
    const { top, bottom } = this.spots.get(event);
    const stopped = (i, share, look) =>
      this.arrow(
        i,
        {
          x: bottom.x + share * (this.x.get(message(i).receiver) - bottom.x),
          y: bottom.y + share * this.gap,
        },
        look,
      );
    const own = (fate) => valuesOf(event, "send").filter((i) => message(i).fate === fate);
    return [
      ...valuesOf(event, "receive").map((i) => this.arrow(i, top, "", event)),
      ...valuesOf(event, "unread").map((i) => this.arrow(i, top, "unread", event)),
      ...valuesOf(event, "lose").map((i) => this.arrow(i, top, "lost", event)),
      ...(byEvent ? [] : own("lost").map((i) => stopped(i, LOST_SHARE, "lost"))),
      ...own("unsent").map((i) => stopped(i, UNSENT_SHARE, "unsent")),
    ];
  }

  arrow(i, to, look, arrival) {
    const { text, sender, receiver } = message(i);
    const start = journeys.get(i).from;
    const from = this.spots.get(start).bottom;
    const bend = { x: (from.x + to.x) / 2, y: (from.y + to.y) / 2 + 2 * this.sag(from, to) };
    const d = `M${from.x},${from.y}Q${bend.x},${bend.y} ${to.x},${to.y}`;
    const arrow = svg(
      "g",
      { class: `arrow ${look}`, color: arrowColor(i) },
      svg("title", {}, `${text} from ${run.labels[sender]} to ${run.labels[receiver]}`),
      svg("path", { class: "shaft", d }),
      svg("path", { class: "head", d: look === "lost" ? crossAt(to, 4.5) : arrowHead(bend, to, DOT) }),
    );
    for (const event of [start, arrival]) this.parts.get(event)?.push(arrow);
    return arrow;
  }

  // How far below its straight course an arrow's middle lies, so that it meets no event on another line.
  sag(from, to) {
    const crossed = byEvent ? [...this.dots].filter(([x]) => (x - from.x) * (x - to.x) < 0) : [];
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

  mark(event) {
    const { top, bottom } = this.spots.get(event);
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
    this.parts.get(event).push(mark);
    return mark;
  }

  // A line is dotted while its vertex is down, and faint once it has returned. It has the vertex's colour.
  drawLines(coloring) {
    this.coloring = coloring;
    const pieces = this.lanes.flatMap((v) => {
      const own = events.filter((event) => event.v === v && !does(event, "lose"));
      const ys = [0, ...own.map((event) => this.spots.get(event).top.y), this.bottom];
      let look = "";
      return [null, ...own].map((event, place) => {
        for (const { kind } of event?.acts ?? [])
          look = { crash: "down", "crash in step": "down", restart: "", return: "ended" }[kind] ?? look;
        const fill = event && !look && coloring?.line(v, event.moment);
        const d = `M${this.x.get(v)},${ys[place]}V${ys[place + 1]}`;
        if (fill) return svg("path", { class: "colored", d, color: fill });
        return svg("path", { class: look || (byzantine.has(v) ? "byzantine" : ""), d });
      });
    });
    byId("lines").replaceChildren(...pieces);
  }
}

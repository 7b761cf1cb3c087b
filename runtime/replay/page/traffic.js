// The chart of messages per round, stacked by phase. It counts every message, recorded or not.

function writePhases() {
  byId("phases").append(
    ...run.traffic.series.map(({ name, messages, bits }, series) =>
      html(
        "li",
        { title: `${counted(messages, "message")}, ${counted(bits, "bit")}` },
        swatch(PHASE_COLORS[series]),
        html("bdi", {}, name),
        html("span", { class: "quiet" }, whole(messages)),
      ),
    ),
  );
}

class TrafficChart {
  constructor({ onSeek }) {
    this.chart = byId("traffic");
    const style = getComputedStyle(this.chart);
    [this.left, this.right] = ["--axis", "--thumb"].map((name) => parseFloat(style.getPropertyValue(name)));
    this.marker = svg("rect", { class: "now" });
    this.round = 0;
    const heights = this.columns(200)
      .map((column) => column.height)
      .sort((a, b) => a - b);
    byId("log").checked = heights.at(-1) > 25 * heights[heights.length >> 1];
    byId("log").onchange = () => this.draw();
    new ResizeObserver(() => this.draw()).observe(byId("timeline"));
    const onDrag = (event) => {
      const x = event.clientX - this.chart.getBoundingClientRect().left;
      onSeek(Math.floor(((x - this.left) / this.span) * (run.rounds + 1)));
    };
    followDrags(this.chart, { onDrag });
    this.draw();
  }

  // The recorded bars, merged until at most `most` span the run. A column's height is its mean per round.
  columns(most) {
    const { width, bars, series } = run.traffic;
    const merged = Math.ceil((run.rounds + 1) / width / most);
    const columns = new Map();
    this.stride = merged * width;
    for (const [bar, phase, count] of bars) {
      const first = Math.floor(bar / merged) * this.stride;
      const rounds = Math.min(this.stride, run.rounds + 1 - first);
      if (!columns.has(first)) columns.set(first, { first, rounds, height: 0, parts: series.map(() => 0) });
      columns.get(first).parts[phase] += count / rounds;
      columns.get(first).height += count / rounds;
    }
    return [...columns.values()];
  }

  x(round) {
    return this.left + (this.span * round) / (run.rounds + 1);
  }

  draw() {
    if (!this.chart.clientHeight) return;
    const [top, bottom] = [20, this.chart.clientHeight - 17];
    this.span = Math.max(10, this.chart.clientWidth - this.left - this.right);
    const columns = this.columns(this.span / 2);
    const peak = Math.max(0, ...columns.map((column) => column.height)) || 1;
    const log = byId("log").checked;
    const lift = (count) => (bottom - top) * (log ? Math.log1p(count) / Math.log1p(peak) : count / peak);
    const paths = run.traffic.series.map(() => "");
    for (const { first, rounds, height, parts } of columns) {
      const full = this.x(first + rounds) - this.x(first);
      const width = full > 5 ? full - 1 : full;
      let y = bottom;
      parts.forEach((part, series) => {
        const tall = (Math.max(1, lift(height)) * part) / height;
        if (part) paths[series] += `M${this.x(first)},${y}v${-tall}h${width}v${tall}z`;
        y -= tall;
      });
    }
    const powers = powersOfTen(peak);
    const levels = log
      ? [0, ...powers.filter((level) => lift(level) > 11 && (powers.length < 6 || Math.log10(level) % 2))]
      : ticks(peak, 3);
    const mean = this.stride > 1 ? `, mean of ${whole(this.stride)} ${ROUND}s` : "";
    const [gapFrom, gapTo] = (messageLog.gap ?? [0, 0]).map((round) => this.x(round));
    filled(this.marker, { y: top - 2, height: bottom - top + 2 }, []);
    this.chart.replaceChildren(
      svg("text", { x: this.left, y: 12 }, `messages per ${ROUND}${mean}`),
      ...levels.flatMap((level) => [
        svg("line", {
          class: "grid",
          x1: this.left,
          x2: this.left + this.span,
          y1: bottom - lift(level),
          y2: bottom - lift(level),
        }),
        svg("text", { x: this.left - 7, y: bottom - lift(level) + 4, "text-anchor": "end" }, rough(level)),
      ]),
      ...paths.map((d, series) =>
        svg("path", { d, fill: PHASE_COLORS[series], "shape-rendering": "crispEdges" }),
      ),
      svg("rect", { class: "gap", x: gapFrom, y: top, width: gapTo - gapFrom, height: bottom - top }),
      ...ticks(run.rounds, this.span / 80).map((round) =>
        svg(
          "text",
          { x: this.x(round + 0.5), y: bottom + 14, "text-anchor": "middle" },
          round < 1e4 ? whole(round) : rough(round),
        ),
      ),
      ...[
        ...new Map(outages.map((own) => [`${Math.round(this.x(own.moment))} ${own.down}`, own])).values(),
      ].map(({ moment, down }) =>
        svg(
          "text",
          { class: down ? "crash" : "restart", x: this.x(moment + 0.5), y: top + 11 },
          down ? "⊗" : "↻",
        ),
      ),
      this.marker,
    );
    this.mark(this.round);
  }

  mark(round) {
    this.round = round;
    filled(this.marker, { x: this.x(round), width: Math.max(1, this.x(1) - this.x(0) - 1) }, []);
  }
}

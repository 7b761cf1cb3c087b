// The panel of the selected vertex: what is known of it, and its mail around the current moment.

const MOST_ROWS = 200;

class MailPanel {
  constructor({ onSeek }) {
    this.onSeek = onSeek;
    this.v = null;
    this.mail = [];
    byId("mailbox").style.setProperty("--digits", whole(run.rounds).length);
    followKeys(byId("mail"));
  }

  select(v) {
    Object.assign(this, { v, mail: v === null ? [] : inOrderOfSending(mailOf(v)), first: null });
    byId("hint").textContent = `Click a vertex to ${run.played ? "read its mail" : "see its score"}.`;
    byId("hint").hidden = v !== null;
    byId("vertex").hidden = v === null;
    if (v === null) return;
    byId("name").textContent = run.labels[v];
    byId("mailbox").hidden = !this.mail.length;
  }

  // A walk's result is told in the last round only, as it is drawn.
  facts(v, moment, members) {
    const told = ({ name, at }) => at(v, moment) !== null && `${name} ${valueText(at(v, moment))}`;
    const marked = marksIn(moment).filter(({ from }) => from === v);
    const state = [
      ...stateFields.filter(({ at }) => !heat || at(v, moment) !== "None").map(told),
      marked.length && `marks ${shortened(marked.map(({ to }) => run.labels[to]).join(", "), 200)}`,
    ];
    return [
      run.played && !run.anonymous && `id ${run.ids?.[v] ?? run.indices[v]}`,
      `degree ${whole(run.degrees[v])}`,
      byzantine.has(v) && "Byzantine",
      inputField && told(inputField),
      (run.inputsSeen?.[v] ?? null) !== null && `which it sees as ${run.inputsSeen[v]}`,
      seeds.has(v) &&
        (v in run.seedHeats ? `seed with ${decimal(100 * run.seedHeats[v])}% of the heat` : "seed"),
      ...(heat && moment === lastMoment ? this.standing(v, members) : state),
      ...outages
        .filter((outage) => outage.v === v && outage.moment <= moment)
        .map(
          (outage) => `${outage.down ? "crashed" : "restarted"} in ${ROUND} ${whole(roundAt(outage.moment))}`,
        ),
      outputField && told(outputField),
      moment === lastMoment && run.outputs?.[v] === null && "no final output",
    ];
  }

  standing(v, members) {
    const sets = scales.filter(({ inside }) => inside.has(v)).map(({ name }) => name);
    return [
      chosen &&
        (members.has(v)
          ? "member"
          : sets.length
            ? `only in the ${sets.join(" and the ")} set`
            : "not a member"),
      run.ranks?.[v] && `rank ${whole(run.ranks[v])}`,
      `pagerank ${decimal(run.scores[v])}`,
      run.played && run.parents?.[v] >= 0 && `parent ${run.labels[run.parents[v]]}`,
    ];
  }

  // `members` are those of the set that is drawn.
  show(moment, members) {
    const { v, mail } = this;
    if (v === null) return;
    byId("facts").textContent = this.facts(v, moment, members).filter(Boolean).join(" · ");
    if (!run.played) return;
    const now = firstWhere(mail.length, (i) => sentAt(mail[i]) >= moment);
    const first = clamp((Math.floor(now / 50) - 1) * 50, 0, Math.max(0, mail.length - MOST_ROWS));
    const listed = mail.slice(first, first + MOST_ROWS);
    const body = byId("mail");
    const focused = body.contains(document.activeElement);
    if (first !== this.first) body.replaceChildren(...listed.map((i) => this.row(message(i))));
    this.first = first;
    listed.forEach((i, row) => body.rows[row].classList.toggle("now", sentAt(i) === moment));
    const row = body.rows[Math.min(now - first, listed.length - 1)];
    offerToTab(row);
    if (focused && !body.contains(document.activeElement)) row?.focus();
    if (row && !byId("mailbox").matches(":hover, :has(:focus-visible)"))
      byId("mailbox").scrollTop = row.offsetTop - 68;
    byId("mail-note").textContent = this.note(v, listed.length);
  }

  note(v, listed) {
    if (!isWatched(v)) return "This vertex's mail was not recorded.";
    const [sent, received, kept] = [run.sent[v], run.received[v], this.mail.filter(delaysOf).length];
    return (
      `It sent ${counted(sent, "message")} and was sent ${whole(received)}.` +
      (kept < sent + received ? ` This page holds ${whole(kept)} of them.` : "") +
      (listed < kept ? ` The ${listed} around this ${ROUND} are listed.` : "")
    );
  }

  row(sent) {
    const { round, sender, receiver, text, bits, phase, series, fate } = sent;
    const outgoing = sender === this.v;
    const row = html(
      "tr",
      {
        title: `${run.labels[sender]} → ${run.labels[receiver]}, ${ROUND} ${whole(round)}, ${phase}`,
        class: fate,
      },
      html("td", {}, swatch(PHASE_COLORS[series]), whole(round)),
      html(
        "td",
        {},
        html("span", { class: "quiet" }, outgoing ? "to " : "from "),
        html("bdi", {}, run.labels[outgoing ? receiver : sender]),
      ),
      html("td", {}, html("code", {}, text), html("small", {}, fateText(sent))),
      html("td", {}, whole(bits)),
    );
    row.onclick = () => this.onSeek(sentAt(sent.place));
    return row;
  }
}

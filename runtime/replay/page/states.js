// The table of what each vertex of a simulation holds at the current moment.

const MOST_STATES = 100;

const byzantineTag = () => html("small", { class: "byzantine" }, " Byzantine");

class StateTable {
  constructor({ onPick }) {
    const hasOutputs = outputField && tenures(outputField).size > 0;
    this.fields = [idField, inputField, ...shownFields, hasOutputs && outputField, ...storedFields].filter(
      Boolean,
    );
    const byLabel = [...vertices].sort((u, v) => naturalOrder(run.labels[u], run.labels[v]));
    this.listed = heat || !this.fields.length ? [] : byLabel.slice(0, MOST_STATES);
    byId("states").hidden = !this.listed.length;
    byId("state-names").append(
      ...["vertex", ...this.fields.map(({ name }) => name)].map((name) => html("th", {}, name)),
    );
    for (const v of this.listed) byId("state-rows").appendChild(html("tr")).onclick = () => onPick(v);
    followKeys(byId("state-rows"));
    if (events.length && !stateFields.length)
      byId("state-note").textContent =
        "To see a variable here, call vertex.show(name=value) in the protocol.";
    if (vertices.length > MOST_STATES)
      byId("state-note").textContent =
        `The first ${MOST_STATES} by label. Select any other to see its state.`;
  }

  // A value that has changed at this moment stands out.
  show({ moment, selected }, { fill, down }) {
    byId("states-title").textContent = `State after ${MOMENT} ${numberOf(moment)}`;
    this.listed.forEach((v, i) => {
      const cells = this.fields.map(({ at }) => {
        const [value, before] = [at(v, moment), at(v, moment - 1)];
        const text = value === null ? "" : valueText(value);
        const look = moment && value !== before ? "changed" : "";
        return html("td", { class: look, title: text }, html("code", {}, abridged(text, 24)));
      });
      const row = byId("state-rows").rows[i];
      const name = html("bdi", {}, shortened(run.labels[v], 20));
      row.replaceChildren(
        html("td", {}, fill ? swatch(fill(v)) : "", name, byzantine.has(v) ? byzantineTag() : ""),
        ...cells,
      );
      row.classList.toggle("down", down.has(v));
      row.classList.toggle("selected", v === selected);
    });
    offerToTab(byId("state-rows").rows[Math.max(0, this.listed.indexOf(selected))]);
  }
}

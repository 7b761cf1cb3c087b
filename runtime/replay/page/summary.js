// The words of the page: its heading and totals, its members, and what was left out.

const sumOf = (name) => run.traffic.series.reduce((sum, series) => sum + series[name], 0);

function writeSummary() {
  byId("subtitle").textContent =
    `heatsweep${run.played ? " replay" : ""} on a ${run.weights ? "weighted " : ""}graph of ` +
    `${counted(run.graph.vertices, "vertex", "vertices")} and ${counted(run.graph.edges, "edge")}` +
    (run.asynchronous ? ", in the asynchronous model" : "") +
    (run.fifo ? "" : ", where messages may overtake");
  byId("about").append(
    ...statements()
      .filter(Boolean)
      .map((text) => html("li", {}, text)),
  );

  if (run.kind === "failure" && !endless) {
    const who = run.blamed.map((v) => `Vertex ${run.labels[v]}, ${ROUND}`)[0] ?? capitalized(ROUND);
    byId("failure").textContent =
      `${who} ${whole(run.rounds)}: ${run.failure}${run.where && ` (${run.where})`}`;
  } else if (run.verdict) byId("failure").textContent = `This run fails: ${run.verdict}`;
  byId("failure").hidden = !byId("failure").textContent;
  byId("warnings").append(...(run.warnings ?? []).map((text) => html("p", {}, `Warning: ${text}.`)));
}

function writeTotals(scale) {
  const cost = [
    run.time ? ["time, in longest delays", decimal(run.time)] : [`${ROUND}s`, whole(run.rounds)],
    ["messages", whole(sumOf("messages"))],
    ["bits", whole(sumOf("bits"))],
    run.largest && [
      "largest message",
      `${whole(run.largest)}${run.bandwidth ? ` of ${whole(run.bandwidth)}` : ""} bits`,
    ],
  ];
  const totals = [
    scale && [scale === chosen ? "members" : `in the ${scale.name ?? "picked"} set`, whole(scale.size)],
    scale && ["conductance", decimal(scale.conductance)],
    ...(run.played ? cost : []),
  ];
  byId("totals").replaceChildren(
    ...totals
      .filter(Boolean)
      .map(([name, value]) => html("div", {}, html("dt", {}, name), html("dd", {}, value))),
  );
}

function writeLeaders(scale, onPick) {
  const most = run.played ? 40 : 300;
  const leaders = scale ? scale.members.slice(0, most) : hottest().slice(0, run.played ? 12 : 40);
  const part = leaders.length < scale?.size ? `The first ${leaders.length} members` : "Members";
  byId("leaders-title").textContent = scale ? `${part}, in sweep order` : "Highest pagerank";
  byId("chips").replaceChildren(
    ...leaders.map((v) => Object.assign(html("button", {}, run.labels[v]), { onclick: () => onPick(v) })),
  );
  byId("leaders").hidden = false;
}

// How much of a set, and of its cut, is in the part that is drawn.
function writeDrawnShare({ inside, size, cut }, part) {
  const members = part.vertices.filter((v) => inside.has(v)).length;
  const leaving = part.edges
    .filter(({ u, v }) => inside.has(u) !== inside.has(v))
    .reduce((sum, { weight }) => sum + (weight ?? 1), 0);
  const shares = [
    members < size && `${whole(members)} of the ${whole(size)} members`,
    leaving < cut * (1 - 1e-6) &&
      (run.weights
        ? `a weight of ${decimal(leaving)} of the ${decimal(cut)} that leaves`
        : `${whole(leaving)} of the ${whole(cut)} edges that leave`),
  ].filter(Boolean);
  byId("drawn-share").textContent = shares.length ? `The drawing has only ${shares.join(" and ")}.` : "";
}

function statements() {
  return [
    ...(run.played ? aboutVertices() : [aboutNeighborhood()]),
    ...scales.map(
      ({ name, members, size }) =>
        members.length < size &&
        `${whole(members.length)} of the ${whole(size)} in the ${name} set are drawn.`,
    ),
    run.edges.length < run.edgesWithin &&
      `${whole(run.edges.length)} of the ${whole(run.edgesWithin)} edges among them are drawn.`,
    ...(run.played ? [...aboutMessages(), ...aboutStates()] : []),
    run.played && !heat && !events.length && sumOf("messages") && "The run is too large for a diagram.",
    run.profile?.length < run.prefixes &&
      `The profile has ${whole(run.profile.length)} of ${whole(run.prefixes)} prefixes, the best of each stretch.`,
    run.walk &&
      `The walk has t = ${decimal(run.walk.time)} and ε = ${decimal(run.walk.epsilon)}, and uses the estimator "${run.walk.estimator}".`,
    run.attempts > 1 && `The result and the profile are those of the best of ${whole(run.attempts)} sweeps.`,
    ...(run.notes ?? []).map((note) => `Note: ${note}.`),
  ];
}

function aboutNeighborhood() {
  if (vertices.length === run.graph.vertices) return "Every vertex.";
  const which = chosen ? "the head of the sweep, and some of its neighbours" : "those of highest pagerank";
  return `${whole(vertices.length)} of the graph's ${whole(run.graph.vertices)} vertices: ${which}.`;
}

function aboutVertices() {
  const watched = run.since.length;
  const added = vertices.length - watched;
  return [
    watched < run.tookPart
      ? `A subset: the first ${whole(watched)} of the ${whole(run.tookPart)} vertices that took part, and the mail among them.`
      : watched === run.graph.vertices
        ? "Every vertex."
        : `Every vertex that took part: ${whole(watched)} of the graph's ${whole(run.graph.vertices)}.`,
    added && `The run names ${counted(added, "more vertex", "more vertices")}, drawn without mail.`,
    run.ids && "Where a message or a state names a vertex, it gives the id and not the label.",
    run.anonymous && "The vertices are anonymous: they know neither these labels nor any id.",
  ];
}

function aboutMessages() {
  const [kept, sent] = [roundOf.filter((_, i) => delaysOf(i)).length, sumOf("messages")];
  const { cap, gap } = messageLog;
  const faults = Object.entries(run.faults ?? {}).filter(([, count]) => count);
  return [
    kept < sent
      ? `${whole(kept)} of the ${whole(sent)} messages. The totals and the traffic chart count them all.`
      : "Every message.",
    cap && `A busy ${ROUND} keeps a sample of ${whole(cap)} messages.`,
    gap && `The messages of ${ROUND}s ${whole(gap[0])} to ${whole(gap[1])} are counted but not recorded.`,
    run.asynchronous
      ? "There are no rounds. The clock ticks, unseen by the vertices, and a message travels until it is read."
      : `A message leaves in the round in which it is sent, and is read in the next${longestDelay ? " unless it is late" : ""}.`,
    faults.length && `Faults: ${faults.map(([name, count]) => `${whole(count)} ${name}`).join(", ")}.`,
    fatesMet.has("unsent") && `The messages of the failing ${ROUND} never left, and are not counted.`,
  ];
}

function aboutStates() {
  const { stride, incomplete } = run.states;
  return [
    stride > 1 &&
      `Of a vertex's changes to a value within ${whole(stride)} ${MOMENT}s, only the last is kept.`,
    incomplete && "The vertices showed more than a page holds, so some values or marks are left out.",
  ];
}

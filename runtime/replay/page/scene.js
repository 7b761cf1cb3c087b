// What the graph looks like at a moment, apart from its messages.
//
// A scene has a `fill` for each vertex and the `key` to those, the fill of a category that two vertices
// have `shared`, the `marks` on edges, the vertices `inside` a cluster, whether an edge from one of those to
// some vertex `leaves` it, and the vertices that are `down`, have just `restarted` or have `failed`.

function sceneIn({ moment, coloring, scale, probe }) {
  const atEnd = moment === lastMoment;
  return {
    ...(heat
      ? walkScene(moment, coloring, probe ?? (atEnd ? scale : null))
      : { ...coloring?.in(moment), marks: marksIn(moment), inside: new Set() }),
    down: downIn(moment),
    restarted: new Set(outages.filter((own) => !own.down && own.moment === moment).map(({ v }) => v)),
    failed: new Set(atEnd ? run.blamed : []),
  };
}

// While a walk and its sweep go on, what the vertices show. In the last round, the result.
function walkScene(round, coloring, scale) {
  const current = inLatestAttempt(round);
  const shown = (name) => {
    const own = shownField(name);
    return (v) => (own && current(v) ? own.at(v, round) : null);
  };
  const [share, member] = ["heat", "member"].map(shown);
  const isResult = round === run.rounds;
  const tree = vertices.map((from) => ({ from, to: run.parents?.[from] })).filter(({ to }) => to >= 0);
  return {
    fill: (v) => coloring.fill((isResult ? heat[v] : heatOf(share(v), v)) || null),
    key: coloring.key,
    marks: isResult ? tree : marksIn(round).filter(({ from }) => current(from)),
    inside: scale?.inside ?? new Set(vertices.filter((v) => member(v) === "True")),
    leaves: (v) => Boolean(scale) || !willJoin(v, round),
  };
}

// While the verdict spreads, an edge to a member that has yet to hear it is no part of the cut.
function willJoin(v, round) {
  const { rounds = [], values = [] } = shownField("member")?.histories.get(v) ?? {};
  return values[firstWhere(rounds.length, (i) => rounds[i] > round)] === "True";
}

// Of several walks, a vertex shows the last that reached it, which may be over. Components count apart.
function inLatestAttempt(round) {
  const attempt = shownField("attempt");
  if (!attempt) return () => true;
  const latest = new Map();
  for (const v of vertices) {
    const component = componentOf(v);
    latest.set(component, Math.max(latest.get(component) ?? -1, attempt.at(v, round) ?? -1));
  }
  return (v) => attempt.at(v, round) === latest.get(componentOf(v));
}

const joinedTo = [...vertices];
for (const [u, v] of run.edges) joinedTo[componentOf(u)] = componentOf(v);

function componentOf(v) {
  for (; joinedTo[v] !== v; v = joinedTo[v]) joinedTo[v] = joinedTo[joinedTo[v]];
  return v;
}

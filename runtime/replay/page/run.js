// The recorded run, or a result that was found without one. A vertex is its slot in the page's arrays.

const run = JSON.parse(byId("data").textContent);
const vertices = run.labels.map((_, v) => v);
const seeds = new Set(run.seeds);
const byzantine = new Set(run.byzantine);
// Whether this is a counterexample that never ends. Its replay is stopped, which is not why it fails.
const endless = Boolean(run.steps?.some(({ repeats }) => repeats));
// What the clock counts.
const ROUND = run.asynchronous ? "tick" : "round";

// A cluster's scales: the chosen set, and then its alternatives.
const scales = (run.scales ?? []).map((scale) => ({ ...scale, inside: new Set(scale.members) }));
const chosen = scales[0];

const isWatched = (v) => v < run.since.length;

// A sweep ranks by pagerank over degree, so that is a cluster's heat.
const heatOf = (score, v) => (chosen ? score / (run.strengths[v] || 1) : score);
const heat = run.scores?.map(heatOf);

// The drawn vertices with any heat, those that the sweep ranked first.
function hottest() {
  const rank = (v) => run.ranks?.[v] || Number.MAX_SAFE_INTEGER;
  return vertices
    .filter((v) => heat[v] || run.ranks?.[v])
    .sort((u, v) => rank(u) - rank(v) || heat[v] - heat[u]);
}

// A set with its surroundings: the neighbours with most weight into it, and with a run, the tree above them.
function around(inside) {
  const links = new Map();
  for (const [i, [u, v]] of run.edges.entries()) {
    const outer = inside.has(u) ? v : u;
    if (inside.has(u) !== inside.has(v)) links.set(outer, (links.get(outer) ?? 0) + (run.weights?.[i] ?? 1));
  }
  const nearest = [...links.keys()].sort((u, v) => links.get(v) - links.get(u) || heat[v] - heat[u]);
  const near = new Set([...seeds, ...inside, ...nearest.slice(0, Math.max(60, inside.size / 2))]);
  if (run.played) for (const v of near) if (run.parents[v] >= 0) near.add(run.parents[v]);
  return near;
}

// The edges to draw among some vertices. In a dense graph of closeness, such as a table of similarities, all
// of them together would hide what the weights say, so each vertex keeps its heaviest.
const HEAVIEST = 6;

function edgesAmong(shown) {
  const own = new Map(shown.map((v) => [v, []]));
  const edges = run.edges
    .map(([u, v], i) => ({ u, v, weight: run.weights?.[i] }))
    .filter(({ u, v }) => own.has(u) && own.has(v));
  if (!heat || !run.weights || edges.length <= 1.5 * HEAVIEST * shown.length) return { edges };
  for (const edge of edges.sort((a, b) => b.weight - a.weight))
    for (const end of [edge.u, edge.v]) if (own.get(end).length < HEAVIEST) own.get(end).push(edge);
  return { edges: [...new Set([...own.values()].flat())], heaviest: true };
}

// The parts that can be drawn, the first by default. In a large graph a cluster is lost unless drawn alone.
// A part lists the `scales` that it shows with their surroundings.
function scopes() {
  const parts = [];
  const offer = (near, what, served) => {
    const name = `The ${whole(near.size)} around the ${what}`;
    if (2 * near.size <= vertices.length) parts.push({ name, vertices: [...near], scales: served });
  };
  if (chosen) {
    // Scales of like size share a drawing, so that nothing moves on a switch between them.
    const alike = scales.filter(({ size }) => size <= Math.max(60, 2 * chosen.size));
    offer(around(new Set(alike.flatMap(({ members }) => members))), "cluster", alike);
    for (const scale of scales)
      if (!alike.includes(scale)) offer(around(scale.inside), `${scale.name} set`, [scale]);
  } else if (heat) offer(new Set([...seeds, ...hottest().slice(0, 80)]), "seed", []);
  const all = run.played || vertices.length === run.graph.vertices ? "All" : "The nearest";
  const everything = { name: `${all} ${counted(vertices.length, "vertex", "vertices")}`, vertices, scales };
  return vertices.length > (run.played ? 500 : 120) ? [...parts, everything] : [everything, ...parts];
}

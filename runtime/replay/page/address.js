// The end of the page's address, which says what is shown: #round=7&vertex=Valjean&view=graph&size=40.

// Browsers refuse a page that changes its address much more often than this in a second.
const MOST_REWRITES = 9;
let [keptAddress, recentRewrites] = [null, 0];

// A label that is exactly the text, or else one that contains it.
function vertexCalled(text) {
  const exact = run.labels.indexOf(text);
  const v =
    exact >= 0 ? exact : run.labels.findIndex((label) => label.toLowerCase().includes(text.toLowerCase()));
  return text && v >= 0 ? v : null;
}

function addressOf({ moment, selected, view, scale }) {
  const parts = new URLSearchParams();
  if (run.played) parts.set(MOMENT, byEvent ? moment + 1 : moment);
  if (selected !== null || run.blamed?.length) parts.set("vertex", run.labels[selected] ?? "");
  // Long labels are cut, so two may read alike.
  if (selected !== null && vertexCalled(run.labels[selected]) !== selected) parts.set("slot", selected);
  if (events.length) parts.set("view", view);
  if (scale !== chosen) parts.set(scale.name ? "scale" : "size", scale.name ?? scale.size);
  return `#${parts}`;
}

// A page that has only been opened keeps the address that it has.
function keepAddress() {
  const address = (byId("address").textContent = addressOf(state));
  byId("address").parentNode.hidden = address === "#";
  if (address === keptAddress || playback !== null || recentRewrites >= MOST_REWRITES) return;
  keptAddress = address;
  recentRewrites++;
  setTimeout(() => {
    recentRewrites--;
    keepAddress();
  }, 1000);
  // In a notebook's frame, a bare "#…" would be taken as the notebook's address, and refused.
  history.replaceState(null, "", location.href.split("#")[0] + address);
}

// Unless the address says otherwise, a walk opens at its end, and a run that fails opens where it does.
// A notebook cannot give its frame an address, and puts it in the body instead.
function followAddress() {
  const asked = new URLSearchParams(location.hash.slice(1) || document.body.dataset.address);
  const number = (name) => (/^-?\d+/.test(asked.get(name)) ? Number.parseInt(asked.get(name)) : null);
  const [event, round, size] = [number("event"), number("round") ?? number("tick"), number("size")];
  const named = scales.find(({ name }) => name === asked.get("scale"));
  if (chosen) pickScale(named ?? (size === null ? chosen : prefixNear(size)));
  const view = ["diagram", "graph"].find((own) => own === asked.get("view")) ?? openingView();
  showView(diagram ? view : "graph");
  if (byEvent && event !== null) stepTo(event - 1);
  else if (round !== null) stepTo(lastMomentOf(round));
  else stepTo(stepList?.failsAt ?? (run.kind === "simulation" ? 0 : lastMoment));
  if (number("slot") in vertices) select(number("slot"));
  else if (asked.has("vertex")) find(asked.get("vertex"));
  else select(run.blamed?.[0] ?? null);
  keptAddress = addressOf(state);
}

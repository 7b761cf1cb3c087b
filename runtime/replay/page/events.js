// The events of a small run, and the page's clock.
//
// A moment is a place on that clock. It is a round or a tick, except in a small run without rounds, where it
// is the place of an event.

const byEvent = run.asynchronous && Boolean(run.events);
const events = (run.events ?? []).map(([round, v, acts], place) => ({
  round,
  v,
  moment: byEvent ? place : round,
  acts: acts.map(([kind, value]) => ({ kind, value })),
}));
const valuesOf = ({ acts }, ...kinds) => acts.filter(({ kind }) => kinds.includes(kind)).map((a) => a.value);
const does = (event, ...kinds) => valuesOf(event, ...kinds).length > 0;
const happens = (...kinds) => events.some((event) => does(event, ...kinds));

const MOMENT = byEvent ? "event" : ROUND;
const lastMoment = byEvent ? events.length - 1 : run.rounds;
const roundAt = (moment) => (byEvent ? events[moment].round : moment);
// Rounds are counted from 0, and events from 1.
const numberOf = (moment) => whole(byEvent ? moment + 1 : moment);

function lastMomentOf(round) {
  return byEvent ? Math.max(0, firstWhere(events.length, (i) => events[i].round > round) - 1) : round;
}

// For each message, the event that sends it and those at which its copies arrive.
const journeys = new Map();
for (const event of events) {
  for (const i of valuesOf(event, "send")) journeys.set(i, { from: event, arrivals: [] });
  for (const i of valuesOf(event, "receive", "unread")) journeys.get(i).arrivals.push(event);
}
const sentAt = (i) => (byEvent ? journeys.get(i).from.moment : roundOf[i]);
const inOrderOfSending = (some) => (byEvent ? some.sort((i, j) => sentAt(i) - sentAt(j)) : some);

// What is on the edges after a moment. A message that is due in an event's tick may have yet to arrive.
function flightsAt(moment) {
  const round = roundAt(moment);
  if (!byEvent) return flightsIn(round);
  const due = flightsIn(round - 1)
    .filter(({ delays, copy, age }) => delays?.[copy] === age)
    .filter(({ place, copy }) => (journeys.get(place).arrivals[copy]?.moment ?? Infinity) > moment)
    .map((flight) => ({ ...flight, age: flight.length }));
  return [...due, ...flightsIn(round).filter(({ place }) => sentAt(place) <= moment)];
}

function isActive(v, moment) {
  if (byEvent && events.find((event) => event.v === v)?.moment > moment) return false;
  return !run.played || roundAt(moment) >= (isWatched(v) ? run.since[v] : run.rounds);
}

// Whether a copy of a message comes after the run's end, or to a vertex that is down or has returned.
function isUnread({ place, round, receiver, delays }, copy) {
  const due = round + 1 + delays[copy];
  if (due > run.rounds) return true;
  if (!byEvent) return run.stopped[receiver].findLast(([since]) => since <= due)?.[1] ?? false;
  const arrival = journeys.get(place).arrivals[copy];
  return !arrival || does(arrival, "unread");
}

// What became of a message, unless it was simply read in the next round.
function fateText(sent) {
  const { round, delays, fate } = sent;
  if (fate === "lost" || fate === "unsent") return fate === "lost" ? "lost" : "never left";
  if (fate === "sent" && !run.asynchronous) return isUnread(sent, 0) ? "not read" : "";
  const arrivals = delays.map(
    (delay, copy) => whole(round + 1 + delay) + (isUnread(sent, copy) ? " (not read)" : ""),
  );
  return `${fate === "sent" ? "" : `${fate}: `}arrives in ${arrivals.join(", ")}`;
}

// The moments at which something is known to happen, in order, with the first and the last.
function busyMoments() {
  const busy = new Set([0, lastMoment, ...events.map(({ moment }) => moment)]);
  if (!events.length) {
    roundOf.forEach((round, i) => {
      busy.add(round);
      for (const delay of delaysOf(i) ?? []) busy.add(Math.min(round + 1 + delay, lastMoment));
    });
    for (const [round] of run.outages) busy.add(round);
    for (const history of [...run.states.values, ...run.states.marks, ...run.states.outputs])
      for (const round of history.at(-2)) busy.add(round);
  }
  return [...busy].sort((a, b) => a - b);
}

// The recorded messages and what became of them. A message is its place in the message log.

const messageLog = run.messages;
const roundOf = [];
messageLog.counts.forEach((count, frame) => {
  for (let i = 0; i < count; i++) roundOf.push(messageLog.rounds[frame]);
});

// By how many rounds each copy is late: none if the message is lost, and null if it never left.
const delaysOf = (i) => messageLog.fates[messageLog.meets[i] ?? 0];
const longestDelay = messageLog.fates.flat().reduce((most, delay) => Math.max(most, delay), 0);

// Without rounds no message is late: each takes its time.
function fateOf(delays) {
  if (delays === null) return "unsent";
  if (delays.length !== 1) return delays.length ? "duplicated" : "lost";
  return delays[0] && !run.asynchronous ? "late" : "sent";
}
const fatesMet = new Set(messageLog.fates.map(fateOf));

function message(i) {
  const [text, bits, phasePlace] = messageLog.contents[messageLog.says[i]];
  const [phase, series] = messageLog.phases[phasePlace];
  const [sender, receiver, delays] = [messageLog.senders[i], messageLog.receivers[i], delaysOf(i)];
  const [round, fate] = [roundOf[i], fateOf(delays)];
  return { place: i, round, sender, receiver, text, bits, phase, series, delays, fate };
}

// How many messages were really sent in a round: null if that is not known.
function totalIn(round) {
  const { rounds, totals, gap } = messageLog;
  const frame = firstWhere(rounds.length, (i) => rounds[i] >= round);
  if (rounds[frame] === round) return totals[frame];
  return gap && gap[0] <= round && round <= gap[1] ? null : 0;
}

// What is on the edges in a round: its own messages, and earlier ones still under way. Each copy is a
// flight, which is `age` rounds into a journey of `length`.
function flightsIn(round) {
  const flights = [];
  const first = firstWhere(roundOf.length, (i) => roundOf[i] >= round - longestDelay);
  for (let i = first; roundOf[i] <= round; i++) {
    const [age, delays] = [round - roundOf[i], delaysOf(i)];
    (delays?.length ? delays : [0]).forEach((delay, copy) => {
      if (age <= delay) flights.push(Object.assign(message(i), { age, length: delay + 1, copy }));
    });
  }
  return flights;
}

function mailOf(v) {
  const { senders, receivers } = messageLog;
  const mail = [];
  for (let i = 0; i < roundOf.length; i++) if (senders[i] === v || receivers[i] === v) mail.push(i);
  return mail;
}

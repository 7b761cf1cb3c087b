// An event in words: short notes for the diagram, and whole sentences for the panel beside it.

const MOST_SENT_NOTES = 4;
// A protocol that runs through the synchroniser counts rounds of its own.
const TIMEOUT_UNIT = run.traffic.series.some(({ name }) => name === "synchroniser") ? "round" : ROUND;

const code = (text) => html("code", {}, text);
const chip = (look, ...parts) => html("span", { class: `note ${look}` }, ...parts);
const labelsOf = (some) => some.map((v) => run.labels[v]).join(", ");

// An event's messages, with equal ones together. `apart` says what else must be equal.
function sentTogether(event, apart = () => "") {
  const groups = new Map();
  for (const sent of valuesOf(event, "send").map(message)) {
    const key = `${apart(sent)} ${sent.text}`;
    if (!groups.has(key)) groups.set(key, { ...sent, receivers: [] });
    groups.get(key).receivers.push(sent.receiver);
  }
  return [...groups.values()];
}

// After a restart, all but the storage is new.
function isNew(event, field) {
  const { v, moment } = event;
  const forgotten = does(event, "restart") && !storedFields.includes(field);
  return field.at(v, moment) !== null && (forgotten || field.at(v, moment) !== field.at(v, moment - 1));
}

const changesIn = (event, fields) =>
  fields
    .filter((field) => isNew(event, field))
    .map(({ name, at }) => `${name} = ${valueText(at(event.v, event.moment))}`);

// What an event does to its vertex's output, if anything. A step may set it several times.
function outputText(event) {
  const given = valuesOf(event, "output").filter((value, i, all) => value !== all[i - 1]);
  const texts = given.map((value) => valueText(value)).join(", then ");
  if (does(event, "return"))
    return given.length === 1 ? `returns ${texts}` : `${texts && `output ${texts}, and `}returns`;
  return given.length > 1 || (given.length && isNew(event, outputField)) ? `output ${texts}` : "";
}

const isCopy = (i, event) => journeys.get(i).arrivals[0] !== event;
const whyUnread = ({ v, moment }) => (downIn(moment).has(v) ? "is down" : "has ended");
// Without rounds, only a start has no cause that the diagram shows.
const isStart = (event) =>
  byEvent &&
  !does(event, "receive", "unread", "lose", "timeout", "crash", "crash in step", "restart", "fail");

function messageNote(i, look, remark) {
  const own = chip(look, code(message(i).text), remark ? html("i", {}, ` ${remark}`) : "");
  own.style.setProperty("--color", arrowColor(i));
  return own;
}

// With rounds a message is written where it leaves, once for a broadcast. Without them, where it arrives.
function messageNotes(event) {
  if (byEvent)
    return [
      ...valuesOf(event, "receive").map((i) => messageNote(i, "message", isCopy(i, event) && "(a copy)")),
      ...valuesOf(event, "unread").map((i) => messageNote(i, "faint", "(not read)")),
      ...valuesOf(event, "lose").map((i) => messageNote(i, "lost", "(lost)")),
    ];
  const groups = sentTogether(event);
  const notes = groups.map(({ place, receivers }) =>
    messageNote(
      place,
      "message sent",
      receivers.length < run.degrees[event.v] && `to ${shortened(labelsOf(receivers), 20)}`,
    ),
  );
  return notes.length > MOST_SENT_NOTES ? [chip("faint", counted(notes.length, "different message"))] : notes;
}

function notesOf(event) {
  const [received, sent] = byEvent ? [messageNotes(event), []] : [[], messageNotes(event)];
  return [
    does(event, "crash") && chip("fault", "crashes"),
    does(event, "restart") && chip("restart", "restarts"),
    isStart(event) && chip("faint", "starts"),
    ...received,
    does(event, "timeout") && chip("timeout", "timeout"),
    ...changesIn(event, stateFields).map((text) => chip("change", text)),
    ...sent,
    outputText(event) && chip("output", outputText(event)),
    does(event, "crash in step") && chip("fault", "crashes"),
    does(event, "fail") && chip("fails", "fails"),
  ].filter(Boolean);
}

const FATE_REMARKS = {
  lost: " (lost)",
  late: " (late)",
  duplicated: " (duplicated)",
  unsent: " (never left)",
};

// Each sentence is a list of strings and nodes, and has the event's vertex as its subject.
function sentencesOf(event) {
  const arrival = (i) => {
    const { text, sender } = message(i);
    return [isCopy(i, event) ? "a copy of " : "", code(text), ` from ${run.labels[sender]}`];
  };
  const loss = ({ text, receiver }) => [
    "has sent ",
    code(text),
    ` to ${run.labels[receiver]}, and it is lost`,
  ];
  return [
    does(event, "crash") && ["crashes"],
    does(event, "restart") && ["restarts, with nothing but its storage"],
    isStart(event) && ["starts"],
    ...valuesOf(event, "receive").map((i) => ["receives ", ...arrival(i)]),
    ...valuesOf(event, "unread").map((i) => [
      "does not read ",
      ...arrival(i),
      `, because this vertex ${whyUnread(event)}`,
    ]),
    ...valuesOf(event, "lose").map((i) => loss(message(i))),
    ...valuesOf(event, "timeout").map((wait) => [
      `times out after ${counted(wait, TIMEOUT_UNIT)} with no mail`,
    ]),
    ...changesIn(event, storedFields).map((text) => ["stores ", code(text.replace("stored ", ""))]),
    ...changesIn(event, shownFields).map((text) => ["shows ", code(text)]),
    ...sentTogether(event, ({ fate }) => fate).map(({ text, receivers, fate }) => [
      "sends ",
      code(text),
      ` to ${labelsOf(receivers)}${FATE_REMARKS[fate] ?? ""}`,
    ]),
    outputText(event) && [outputText(event).replace(/^output/, "gives the output")],
    does(event, "crash in step") && ["crashes during this step, and no other message leaves"],
    does(event, "fail") && [`fails: ${run.failure}`],
  ].filter(Boolean);
}

function eventCaption(event) {
  const sentences = sentencesOf(event).map((parts) => html("span", {}, ...parts).textContent);
  return `vertex ${run.labels[event.v]} ${sentences.join("; ")}`;
}

function writeEvent(event) {
  const when = ({ moment, round }) =>
    byEvent ? `event ${numberOf(moment)}, at tick ${whole(round)}` : `round ${whole(round)}`;
  byId("event-title").textContent = event ? `Vertex ${run.labels[event.v]} in ${when(event)}` : "Event";
  const sentences = event ? sentencesOf(event) : [];
  byId("event-acts").replaceChildren(...sentences.map((parts) => html("li", {}, ...parts)));
  byId("event-hint").hidden = Boolean(event);
}

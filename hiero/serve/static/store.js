// The page's state, and all that changes it. Views only read `state`, and call these actions.

import * as outbox from "./outbox.js";
import { ask, fetchFile, NoAnswer, QUICK, Refusal } from "./server.js";
import { randomName, stored } from "./storage.js";

const TYPING_PAUSE = 400; // milliseconds
const BUSY_POLL = 300;
const IDLE_POLL = 1000;

export const state = {
  setup: null, // what the server has: see page.py
  model: 0,
  box: "", // the text to translate
  job: null, // { id, info, rows, stamp, edition, failure, refusals }
  current: null, // the number of the row in hand
  firstShown: 0,
  question: null, // { row, action }: an edit that waits for a yes
  jobs: { folder: "", jobs: [] },
  lessons: [],
  trouble: "", // with the connection
  message: "",
  notice: "",
  isOpening: false,
  needsKey: false,
};

const views = [];
let isDrawing = false;

export const subscribe = (view) => views.push(view);

function changed(changes = {}) {
  Object.assign(state, changes);
  if (isDrawing) return;
  isDrawing = true;
  queueMicrotask(() => {
    isDrawing = false;
    views.forEach((view) => view());
  });
}

const sleep = (milliseconds) => new Promise((wake) => setTimeout(wake, milliseconds));
const isPassing = (error) => error instanceof NoAnswer || error.isPassing;
const isAboutKey = (error) => state.setup.needsKey && /API key/.test(error.message);

function report(error) {
  if (!(error instanceof NoAnswer || error instanceof Refusal)) throw error;
  if (isAboutKey(error))
    changed({ needsKey: true, message: stored.get("key") ? error.message : "" });
  else if (!isPassing(error)) changed({ message: error.message });
  else {
    const kept = stored.works ? "Your work is kept in this browser." : "Keep this page open.";
    changed({ trouble: `${error.message} ${kept} Trying again…` });
  }
}

/** Repeat a request while the server does not answer, and the request is still wanted. */
async function persist(request, isWanted) {
  for (; isWanted(); await sleep(IDLE_POLL)) {
    try {
      return await request();
    } catch (error) {
      if (!(error instanceof NoAnswer)) throw error;
      report(error);
    }
  }
  return null;
}

function refuse(error) {
  if (isAboutKey(error) || !(error instanceof Refusal)) report(error);
  else changed({ message: error.message });
}

// Rows

const unsent = (row) => outbox.editsOf(state.job.id, row.number);

/** The text in a row's editor. */
export function textOf(row) {
  return unsent(row).at(-1)?.text ?? row.typed ?? row.saved ?? row.draft?.text ?? "";
}

export const isInConflict = (row) => unsent(row).some((edit) => edit.conflict);

export const lessonsOf = (row) =>
  row.lessons.filter((number) => state.lessons.some((one) => one.number === number));

export function stateOf(row) {
  const action = unsent(row).at(-1)?.action;
  if (action === "type" || (!action && row.typed !== null)) return "edited";
  if (action) return "sending";
  if (row.saved !== null) return lessonsOf(row).length ? "taught" : "saved";
  return !row.draft ? "waiting" : row.isDoubtful ? "doubtful" : "draft";
}

export function wholeText() {
  const parts = state.job.rows.map(
    (row) => row.before + (unsent(row).at(-1)?.text.trim() || row.text || row.source),
  );
  return parts.join("") + state.job.info.ending;
}

function takeRows(job, rows) {
  for (const row of rows) {
    if (row.version >= (job.rows[row.number]?.version ?? 0)) job.rows[row.number] = row;
  }
}

let sendTimer;
let sending = null;
const missingJobs = new Set(); // their edits wait, since the server may have been given another folder

async function sendEdit(edit) {
  const patience = edit.action === "teach" ? undefined : QUICK;
  const answer = await ask(`jobs/${edit.job}/rows/${edit.row}`, {
    method: "POST",
    json: edit,
    patience,
  });
  if (answer.isInConflict) outbox.markConflict(edit);
  else outbox.confirm(edit, answer.row.version);
  if (edit.job === state.job?.id && state.job.info) {
    takeRows(state.job, [answer.row]);
    state.job.refusals.set(edit.row, answer.refusal);
  }
  if (edit.action === "teach") await readLessons();
}

async function sendAll() {
  for (let edit; (edit = outbox.next((one) => missingJobs.has(one.job))); changed()) {
    try {
      await sendEdit(edit);
    } catch (error) {
      report(error);
      if (isPassing(error) || isAboutKey(error)) return;
      if (error.status === 404) missingJobs.add(edit.job);
      else outbox.markConflict(edit); // the user must mend it or give it up
    }
  }
}

function sendEdits() {
  clearTimeout(sendTimer);
  sending ??= sendAll().finally(() => (sending = null));
  return sending;
}

function edit(row, action, text) {
  outbox.add(state.job.id, row.number, action, text, row.version);
  state.job.refusals.delete(row.number);
  changed({ question: null, notice: "" });
  clearTimeout(sendTimer);
  sendTimer = setTimeout(sendEdits, action === "type" ? TYPING_PAUSE : 0);
}

export const type = (row, text) => edit(row, "type", text);

export const revert = (row) => edit(row, "revert", row.saved ?? row.draft?.text ?? "");

export const reset = (row) => edit(row, "reset", row.draft?.text ?? "");

/** Save a row, or save and teach it. Returns false if that needs the user first. */
export function approve(row, action, isSure = false) {
  const text = textOf(row);
  const isUnchecked = text.trim() === row.draft?.text && row.draft.unknown_words.length > 0;
  if (
    isUnchecked &&
    !isSure &&
    (action === "teach" ? !lessonsOf(row).length : row.saved === null)
  ) {
    changed({ question: { row: row.number, action } });
    return false;
  }
  edit(row, action, text);
  return Boolean(text.trim()) && Object.keys(row.tags).every((tag) => text.includes(tag));
}

export const dismissQuestion = () => changed({ question: null });

export function resolveConflict(row, keepsOwn) {
  const { action, text } = unsent(row).at(-1);
  outbox.drop((one) => one.job === state.job.id && one.row === row.number);
  if (keepsOwn) edit(row, action, text);
  changed();
}

export function select(current) {
  if (current !== state.current) changed({ current, question: null });
}

export const noteFirstShown = (number) => (state.firstShown = number);

// Jobs

async function readJob(job) {
  const query = `since=${job.stamp}&start=${state.firstShown}`;
  const answer = await ask(`jobs/${job.id}?${query}`, job.info ? { patience: QUICK } : {});
  if (job !== state.job) return;
  takeRows(job, answer.rows);
  const isTaught = answer.edition !== job.edition;
  if (!job.info && answer.info) {
    state.box = stored.get(`box ${job.id}`) ?? answer.info.text ?? "";
  }
  Object.assign(job, { stamp: answer.stamp, edition: answer.edition, failure: answer.failure });
  job.info ??= answer.info;
  changed({ model: answer.model ?? state.model });
  if (isTaught) await readLessons();
}

export async function readJobs() {
  await ask("jobs", { patience: QUICK }).then((jobs) => changed({ jobs }), report);
}

let wakeUp = () => {};

async function keepInStep() {
  for (;;) {
    const { job, trouble } = state;
    try {
      if (job) await readJob(job);
      else if (state.trouble || state.isOpening) await ask("jobs", { patience: QUICK });
      if (!sending) await sendEdits();
      if (trouble && trouble === state.trouble && !outbox.next(() => false))
        changed({ trouble: "" });
    } catch (error) {
      if (error.status === 404 && job === state.job) showJob(null);
      report(error);
    }
    const isBusy = state.job && !state.trouble && state.job.rows.some((row) => row.text === null);
    if (job === state.job)
      await Promise.race([
        sleep(isBusy ? BUSY_POLL : IDLE_POLL),
        new Promise((wake) => (wakeUp = wake)),
      ]);
  }
}

function showJob(id) {
  const job = id && { id, info: null, rows: [], stamp: 0, refusals: new Map() };
  const box = stored.get(`box ${id}`) ?? "";
  changed({ job, box, current: null, firstShown: 0, question: null, message: "", notice: "" });
  wakeUp();
}

const jobInAddress = () =>
  new URLSearchParams(location.search).get("job")?.match(/^[0-9a-f]+$/)?.[0] ?? null;

export function openJob(id) {
  history.pushState(null, "", id ? `?job=${id}` : ".");
  showJob(id);
}

export function setBox(box) {
  const { job } = state;
  stored.set(`box ${job?.id ?? null}`, box === (job?.info?.text ?? "") ? null : box);
  changed({ box, message: "" });
}

let latestOpening = null;

async function createJob(file, fields) {
  if (file.size > state.setup.maxUpload) {
    const [size, most] = [file.size, state.setup.maxUpload].map((bytes) =>
      bytes.toLocaleString("en"),
    );
    return changed({
      message: `This has ${size} bytes, and the server takes ${most}; --max-upload sets that.`,
    });
  }
  const [id, body, from, box] = [
    (latestOpening = randomName()),
    new FormData(),
    state.job?.id ?? null,
    state.box,
  ];
  body.append("file", file);
  Object.entries(fields).forEach(([name, value]) => value && body.append(name, value));
  const isWanted = () => latestOpening === id && (state.job?.id ?? null) === from;
  const request = async () => {
    await sendEdits(); // the new job takes them over
    if (fields.follows && outbox.hasEditsOf(from))
      throw new NoAnswer("The server does not answer.");
    return ask(`models/${state.model}/jobs/${id}`, { method: "PUT", body });
  };
  changed({ isOpening: true, message: "" });
  try {
    if ((await persist(request, isWanted)) && isWanted()) {
      const later = state.box === box ? null : state.box; // typed while it waited
      if (fields.is_pasted) stored.set(`box ${from}`, null);
      stored.set(`box ${id}`, later);
      openJob(id);
    }
  } catch (error) {
    refuse(error);
  }
  changed({ isOpening: latestOpening !== id && state.isOpening });
  readJobs();
}

export function translateBox() {
  const { box, job, model } = state;
  if (!box.trim()) return changed({ message: "Type or paste a text first, or open a file." });
  if (state.setup.models[model].takesTrees) return location.assign(`?q=${encodeURIComponent(box)}`);
  if (box === job?.info?.text) return changed({ notice: "This text is open already." });
  createJob(new File([box], "translation.txt"), {
    is_pasted: "yes",
    follows: job?.info?.text && job.id,
  });
}

export const openFile = (file, redo) => createJob(file, { redo: redo && "yes" });

export async function deleteJob(id) {
  try {
    await ask(`jobs/${id}`, { method: "DELETE" });
  } catch (error) {
    return refuse(error);
  }
  outbox.drop((one) => one.job === id);
  stored.set(`box ${id}`, null);
  if (id === state.job?.id) openJob(null);
  await readJobs();
}

/** Fetch the finished file, once all rows have a text and all edits have arrived. */
export async function finishedFile() {
  const { job } = state;
  const isUnfinished = () => job.rows.some((row) => row.text === null) || outbox.hasEditsOf(job.id);
  for (sendEdits(); isUnfinished() && job === state.job && !job.failure; await sleep(BUSY_POLL)) {
    changed({ notice: "The download starts when all rows are there." });
  }
  const file = await persist(
    () => fetchFile(`jobs/${job.id}/file`),
    () => job === state.job,
  ).catch(refuse);
  const faulty = job.rows
    .filter((row) => row.fault || isInConflict(row))
    .map((row) => row.number + 1);
  changed({
    notice:
      file && faulty.length ? `The file lacks what is typed in row ${faulty.join(", ")}.` : "",
  });
  return file && new File([file], job.info.name);
}

export const announce = (notice) => changed({ notice });

// Models and lessons

export async function readLessons() {
  await ask(`models/${state.model}/lessons`).then(changed, report);
}

export async function forget(numbers) {
  for (const number of numbers) {
    await ask(`models/${state.model}/lessons/${number}`, { method: "DELETE" }).catch(refuse);
  }
  await readLessons();
  wakeUp();
}

export function chooseModel(model) {
  const { box } = state;
  if (state.job) openJob(null);
  changed({ model });
  setBox(box);
  readLessons();
}

export function useKey(key) {
  stored.set("key", key.trim().replace(/[^ -~]/g, "?"));
  changed({ needsKey: false, message: "" });
  readJobs().then(wakeUp);
}

/** `given` is a text that came with the page's address or form, and `message` the server's word on it. */
export function start(setup, given, message) {
  state.setup = setup;
  showJob(jobInAddress());
  if (given) setBox(given);
  changed({ message });
  addEventListener("popstate", () => showJob(jobInAddress()));
  addEventListener("beforeunload", (event) => {
    if (!stored.works && !outbox.isEmpty()) event.preventDefault();
  });
  keepInStep();
  readJobs();
  if (setup.isPosted) translateBox();
}

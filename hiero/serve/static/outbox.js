// The edits that the server has not confirmed, in order. Each is in the browser's storage from the
// keystroke on, so a page that is opened later sends those that an earlier one left.
//
// An edit names its `base`: the version of the row that its user saw. It also names its `writer`,
// which is this page, and a `sequence` number. So the server can tell a repeat from a conflict.

import { randomName, stored } from "./storage.js";

const writer = randomName();
let sequence = 0;
let edits = stored
  .all("edit ")
  .sort((one, other) => one.time - other.time || one.sequence - other.sequence);

const nameOf = (edit) => `edit ${edit.writer} ${edit.sequence}`;
const keep = (edit) => stored.set(nameOf(edit), edit);

export const isEmpty = () => edits.length === 0;

export const editsOf = (job, row) => edits.filter((edit) => edit.job === job && edit.row === row);

export const hasEditsOf = (job) => edits.some((edit) => edit.job === job && !edit.conflict);

export function drop(isDone) {
  edits.filter(isDone).forEach((edit) => stored.set(nameOf(edit), null));
  edits = edits.filter((edit) => !isDone(edit));
}

/** Add an edit. It takes the place of this page's typing just before it. */
export function add(job, row, action, text, version) {
  const last = editsOf(job, row).at(-1);
  const edit = {
    job,
    row,
    action,
    text,
    base: last?.base ?? version,
    writer,
    sequence: ++sequence,
  };
  Object.assign(edit, { time: Date.now(), conflict: last?.conflict });
  edits.push(edit);
  keep(edit);
  drop((one) => one === last && one.action === "type" && one.writer === writer);
}

/** Find the next edit to send. Those of a row in conflict wait for the user. */
export function next(isPutAside) {
  return edits.find(
    (edit) => !isPutAside(edit) && !editsOf(edit.job, edit.row).some((one) => one.conflict),
  );
}

/** Note that an edit has made a version. This page's later edits build on that. */
export function confirm(edit, version) {
  drop((one) => one === edit);
  for (const later of editsOf(edit.job, edit.row).filter((one) => one.writer === writer)) {
    keep(Object.assign(later, { base: version }));
  }
}

export function markConflict(edit) {
  editsOf(edit.job, edit.row).forEach((one) => keep(Object.assign(one, { conflict: true })));
}

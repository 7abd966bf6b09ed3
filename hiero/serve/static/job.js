// The open job: a page of its rows, their filter, and the finished text.

import { drawAids } from "./aids.js";
import { direction, element, find, update } from "./dom.js";
import { RowView } from "./row.js";
import * as store from "./store.js";

const { state } = store;
const PAGE = 50; // rows
const isSaved = (row) => ["saved", "taught"].includes(store.stateOf(row));
const FILTERS = {
  all: () => true,
  doubtful: (row) => row.fault || store.isInConflict(row) || (row.isDoubtful && !isSaved(row)),
  unsaved: (row) => !isSaved(row),
  saved: isSaved,
};

let drawnJob = null;
let views = new Map(); // of the rows on the page, by number
let first = 0; // no row before this one is on the page

const wanted = () => state.job.rows.filter(FILTERS[find("#filter").value]).map((row) => row.number);

function turnTo(number) {
  [first, views] = [number, new Map()];
  find("#rows").replaceChildren();
  store.noteFirstShown(number);
  if (state.job?.info) draw();
}

function pageBefore() {
  return wanted()
    .filter((number) => number < first)
    .slice(-PAGE)[0];
}

function pageAfter() {
  const last = Math.max(first - 1, ...views.keys());
  return wanted().find((number) => number > last);
}

/** Put the focus so many rows on, turning the page if need be. */
function move(from, step) {
  const numbers = [...views.keys()].sort((one, other) => one - other);
  let next = numbers[numbers.indexOf(from) + step];
  const page = next === undefined ? (step > 0 ? pageAfter() : pageBefore()) : undefined;
  if (page !== undefined) {
    turnTo(page);
    next = step > 0 ? page : Math.max(...[...views.keys()].filter((number) => number < from));
  }
  views.get(next ?? from)?.field.focus();
}

/** A row stays on the page even if it no longer fits the filter, or it would go while it is edited. */
function drawRows() {
  const list = find("#rows");
  const numbers = wanted();
  for (const number of numbers.filter((one) => one >= first).slice(0, PAGE)) {
    if (views.has(number) || views.size >= PAGE) continue;
    views.set(number, new RowView(number, move));
    list.insertBefore(
      views.get(number).element,
      [...list.children].find((one) => one.dataset.row > number) ?? null,
    );
  }
  views.forEach((view) => view.draw());
  const [hasEarlier, hasLater] = [
    numbers[0] < first,
    numbers.at(-1) > Math.max(first - 1, ...views.keys()),
  ];
  update(find("#earlier"), { hidden: !hasEarlier });
  update(find("#later"), { hidden: !hasLater });
  update(find("nav .note"), { textContent: views.size ? "" : "No row is of this kind." });
}

function drawProgress() {
  const { rows, info, failure } = state.job;
  const count = (isCounted) => rows.filter(isCounted).length;
  const ready = count((row) => row.text !== null);
  const counts = [
    `${count(isSaved)} of ${rows.length} saved`,
    `${count(FILTERS.doubtful)} to check`,
  ];
  update(find("#progress"), {
    textContent: [...counts, ...(ready < rows.length ? [`${ready} translated`] : [])].join(", "),
  });
  update(find("progress"), { hidden: ready === rows.length, max: rows.length, value: ready });
  update(find("#name"), { textContent: info.text === null ? info.name : "Translation" });
  update(find("#warnings"), {
    textContent: [...info.warnings, failure].filter(Boolean).join(". "),
  });
  update(find("#notice"), { textContent: state.notice });
}

function drawWhole() {
  if (!find("#whole").open || !state.job?.info) return;
  const value = store.wholeText();
  update(find("#result"), { value, dir: direction(value.slice(0, 1000)) });
}

export function draw() {
  const job = state.job?.info ? state.job : null;
  update(find("#job"), { hidden: !job });
  if (job !== drawnJob) {
    drawnJob = job;
    find("#filter").value = "all";
    find("#whole").open = job?.rows.length <= PAGE;
    turnTo(0);
    if (job) find("#name").focus();
  }
  if (job) [drawRows, drawProgress, drawWhole].forEach((part) => part());
  drawAids(job && views.get(state.current));
}

async function copy() {
  const waiting = state.job.rows.filter((row) => row.text === null).length;
  try {
    await navigator.clipboard.writeText(store.wholeText());
  } catch {
    // A page that comes over plain HTTP from another machine has no clipboard.
    find("#whole").open = true;
    drawWhole();
    find("#result").select();
    if (!document.execCommand("copy")) return store.announce("Press Ctrl+C to copy.");
  }
  store.announce(waiting ? `Copied, but ${waiting} rows are not translated yet.` : "Copied.");
}

async function download() {
  const file = await store.finishedFile();
  if (!file) return;
  const link = element("a", { href: URL.createObjectURL(file), download: file.name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function turnAndFocus(number) {
  turnTo(number);
  views.get(number)?.field.focus();
}

find("#copy").addEventListener("click", copy);
find("#download").addEventListener("click", download);
find("#filter").addEventListener("change", () => turnTo(0));
find("#earlier").addEventListener("click", () => turnAndFocus(pageBefore()));
find("#later").addEventListener("click", () => turnAndFocus(pageAfter()));
find("#whole").addEventListener("toggle", drawWhole);

// The lists that fold away: jobs, lessons, and what a search of the corpus finds.

import { element, find, marked, redraw, update } from "./dom.js";
import { ask } from "./server.js";
import * as store from "./store.js";

const { state } = store;
const MORE = 50; // lessons
let shownLessons = MORE;

function jobItem({ id, title, created, rows, saved }) {
  const open = (event) => {
    event.preventDefault();
    find("#jobs").open = false;
    store.openJob(id);
  };
  const remove = () =>
    confirm(`Delete “${title}” with all its edits? Its lessons stay.`) && store.deleteJob(id);
  const link = element("a", { href: `?job=${id}`, dir: "auto", onclick: open }, title);
  const note = created
    ? `${saved} of ${rows} saved, begun ${new Date(created).toLocaleString()}`
    : "";
  const button = element("button", { onclick: remove, ariaLabel: `Delete ${title}` }, "Delete");
  return element(
    "li",
    {},
    element("span", {}, link, " ", element("span", { className: "note" }, note)),
    button,
  );
}

function lessonItem({ number, source, target }, learns) {
  const undo = () => store.forget([number]).then(() => find("#lessons summary").focus());
  const pair = element(
    "span",
    {},
    `${number}. `,
    element("bdi", {}, source),
    "\u200e → ",
    element("bdi", {}, target),
  );
  return element(
    "li",
    {},
    pair,
    element(
      "button",
      { onclick: undo, hidden: !learns, ariaLabel: `Undo lesson ${number}` },
      "Undo",
    ),
  );
}

export function draw() {
  const { jobs, folder } = state.jobs;
  const { learns } = state.setup.models[state.model];
  const lessons = state.lessons.slice(-shownLessons).reverse();
  const note = !learns
    ? "Learning is off; start the server with --learn."
    : lessons.length
      ? ""
      : "Nothing has been taught yet.";
  update(find("#folder"), { textContent: folder });
  redraw(find("#jobs ul"), jobs, () => jobs.map(jobItem));
  redraw(find("#lessons ul"), [lessons, learns], () =>
    lessons.map((lesson) => lessonItem(lesson, learns)),
  );
  update(find("#lessons .note"), { textContent: note });
  update(find("#lessons > button"), { hidden: lessons.length === state.lessons.length });
}

async function search(event) {
  event.preventDefault();
  const [note, list] = [find("#corpus > .note"), find("#corpus > div")];
  note.textContent = "Searching…";
  try {
    const query = encodeURIComponent(find("#corpus input").value);
    const { hits, hasMore, hasCorpus } = await ask(`models/${state.model}/search?q=${query}`);
    const origin = (hit) => element("p", { className: "note" }, hit.origin);
    list.replaceChildren(
      ...hits.map((hit) =>
        element("div", { className: "pair" }, marked(hit.source), marked(hit.target), origin(hit)),
      ),
    );
    const lack = hasCorpus
      ? ""
      : " The model has no translation memory, so only its lessons are searched.";
    note.textContent = `Pairs found: ${hasMore ? "more than " : ""}${hits.length}.${lack}`;
  } catch (error) {
    note.textContent = error.message;
  }
}

find("#jobs").addEventListener("toggle", store.readJobs);
find("#lessons").addEventListener("toggle", store.readLessons);
find("#corpus form").addEventListener("submit", search);
find("#lessons > button").addEventListener("click", () => {
  shownLessons += MORE;
  draw();
});

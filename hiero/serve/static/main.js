// The top of the page, where a job begins. store.js owns all state; the other files draw it.

import { find, update } from "./dom.js";
import * as drawers from "./drawers.js";
import * as job from "./job.js";
import * as store from "./store.js";

const { state } = store;
const box = find("#q");

function draw() {
  const { name, languages } = state.setup.models[state.model];
  update(find("#pair"), { textContent: name });
  update(find("#model"), { selectedIndex: state.model });
  update(box, { value: state.box, lang: languages[0] ?? "" });
  update(find("#input .main"), { textContent: state.isOpening ? "Opening…" : "Translate" });
  update(find("#connection"), { textContent: state.trouble, hidden: !state.trouble });
  update(find("#message"), { textContent: state.message });
  update(find("#key"), { hidden: !state.needsKey });
  if (state.job) find("#linked").replaceChildren();
}

function onSubmit(form, action) {
  find(form).addEventListener("submit", (event) => {
    event.preventDefault();
    action();
  });
}

onSubmit("#input", store.translateBox);
onSubmit("#key", () => store.useKey(find("#api-key").value));
box.addEventListener("input", () => store.setBox(box.value));
box.addEventListener("keydown", (event) => {
  if (event.key === "Enter" && (event.ctrlKey || event.metaKey) && !event.repeat)
    store.translateBox();
});
find("#model").addEventListener("change", (event) => store.chooseModel(event.target.selectedIndex));
find("#open").addEventListener("click", () => find("#file").click());
find("#file").addEventListener("change", async ({ target }) => {
  const [file] = target.files;
  if (file) await store.openFile(file, find("#redo").checked);
  target.value = "";
});

[draw, job.draw, drawers.draw].forEach(store.subscribe);
store.start(JSON.parse(find("main").dataset.setup), box.value, find("#message").textContent);
if (!state.job && !find("#linked").children.length) box.focus();

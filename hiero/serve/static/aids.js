// Under the row in hand: its matches, terms and alternatives, and the reasons for its draft.

import { direction, element, find, fromTemplate, marked } from "./dom.js";
import { insert, replaceAll } from "./editor.js";
import { ask } from "./server.js";
import { state } from "./store.js";

const SETTLING = 150; // milliseconds, so that passing through rows asks for nothing
const panel = fromTemplate("aids");
const [found, why] = panel.children;
let shown = null; // the view and the path of the row that the panel is for, and the model's edition

function useButton(text, use) {
  const onclick = () => use(shown.view.field, text);
  return element("button", { className: "use", dir: direction(text), onclick }, text);
}

function* sections({ matches, terms, alternatives }) {
  if (matches.length) yield element("h4", {}, "Matches");
  for (const { percent, source, target, origin } of matches) {
    const note = element("p", { className: "note" }, `${percent}% match: ${origin}`);
    const translation = element("p", { dir: direction(target) }, useButton(target, replaceAll));
    yield element("div", { className: "pair match" }, marked(source), translation, note);
  }
  if (terms.length) yield element("h4", {}, "Glossary");
  for (const [source, targets] of terms) {
    const buttons = targets.map((target) => useButton(target, insert));
    yield element("p", { className: "actions term" }, element("bdi", {}, source), "→", ...buttons);
  }
  const others = alternatives.filter((text) => text !== shown.view.field.value);
  if (others.length) yield element("h4", {}, "Alternatives");
  yield element(
    "p",
    { className: "actions alternatives" },
    ...others.map((text) => useButton(text, replaceAll)),
  );
}

async function fill(target, route, show) {
  const own = shown;
  try {
    const answer = await ask(`${own.path}/${route}`);
    if (own === shown) show(answer);
  } catch (error) {
    if (own === shown) target.replaceChildren(element("p", { className: "note" }, error.message));
  }
}

function explain() {
  const target = find("div", why);
  target.replaceChildren();
  if (why.open) fill(target, "reasons", ({ html }) => (target.innerHTML = html)); // the server escapes it
}

why.addEventListener("toggle", explain);

/** Show the panel under a row's view, or with none, nowhere. */
export function drawAids(view) {
  const edition = `${state.job?.edition} ${Boolean(state.trouble)}`;
  if (view === shown?.view && edition === shown?.edition) return;
  if (view !== shown?.view) {
    found.replaceChildren();
    why.open = false;
    view ? view.element.append(panel) : panel.remove();
  }
  const own = (shown = view && { view, edition, path: `jobs/${state.job.id}/rows/${view.number}` });
  setTimeout(() => {
    if (!own || own !== shown || state.trouble) return;
    fill(found, "aids", (answer) => found.replaceChildren(...sections(answer)));
    explain();
  }, SETTLING);
}

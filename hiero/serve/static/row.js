// One row: its source, its editor, and what there is to say of it.

import { direction, element, find, fromTemplate, redraw, update } from "./dom.js";
import { decorated, insert, protectTags, replaceAll } from "./editor.js";
import * as store from "./store.js";

const { state } = store;
const STATES = {
  waiting: "Being translated",
  draft: "Draft",
  doubtful: "To check",
  edited: "Edited",
  sending: "Saving",
  saved: "Saved",
  taught: "Taught",
};

export class RowView {
  /** `move` goes so many rows on from this one. */
  constructor(number, move) {
    Object.assign(this, { number, move, element: fromTemplate("row") });
    this.field = this.part(".target");
    const [source, target] = state.setup.models[state.model].languages;
    this.element.dataset.row = number;
    this.field.setAttribute("aria-label", `Translation of row ${number + 1}`);
    this.field.lang = this.part(".backdrop").lang = target ?? "";
    Object.assign(this.part(".source"), { lang: source ?? "", dir: direction(this.row.source) });
    this.part(".source").append(...decorated(this.row.source, this.row.tags));
    this.element.addEventListener("focusin", () => store.select(number));
    this.element.addEventListener("click", (event) => this.onClick(event.target.dataset));
    this.element.addEventListener("keydown", (event) => this.onKey(event));
    this.field.addEventListener("beforeinput", (event) =>
      protectTags(this.field, event, this.row.tags),
    );
    this.field.addEventListener("input", () => store.type(this.row, this.field.value));
  }

  get row() {
    return state.job.rows[this.number];
  }

  get missingTags() {
    return Object.keys(this.row.tags).filter((tag) => !this.field.value.includes(tag));
  }

  part(selector) {
    return find(selector, this.element);
  }

  approve(action, isSure) {
    if (store.approve(this.row, action, isSure)) this.move(this.number, 1);
    else if (!state.question) this.field.focus();
  }

  /** Change the text as typing would, so that the browser can undo it. */
  takeBack(change, text) {
    replaceAll(this.field, text ?? "");
    change(this.row);
  }

  answer(isYes) {
    const { question } = state;
    this.field.focus();
    if (store.isInConflict(this.row)) store.resolveConflict(this.row, isYes);
    else if (isYes) this.approve(question.action, true);
    else store.dismissQuestion();
  }

  onClick({ action, answer, tag }) {
    if (action === "save" || action === "teach") this.approve(action);
    if (action === "reset") this.takeBack(store.reset, this.row.draft?.text);
    if (action === "forget") store.forget(store.lessonsOf(this.row)).then(() => this.field.focus());
    if (answer) this.answer(answer === "yes");
    if (tag) insert(this.field, tag);
  }

  onKey(event) {
    const { key, altKey, shiftKey } = event;
    const hasControl = event.ctrlKey || event.metaKey;
    if (event.isComposing || event.keyCode === 229) return; // an input method uses these keys itself
    if (key === "Enter" && event.repeat) return event.preventDefault(); // a held key approves nothing
    if (altKey && (key === "ArrowDown" || key === "ArrowUp"))
      this.move(this.number, key === "ArrowUp" ? -1 : 1);
    else if (key === "Escape" && state.question) this.answer(false);
    else if (event.target !== this.field) return;
    else if (key === "Enter" && !shiftKey)
      this.approve(hasControl && state.setup.models[state.model].learns ? "teach" : "save");
    else if (key === "Escape" && store.stateOf(this.row) === "edited")
      this.takeBack(store.revert, this.row.saved ?? this.row.draft?.text);
    else if (key === "," && hasControl && this.missingTags.length)
      insert(this.field, this.missingTags[0]);
    else return;
    event.preventDefault();
  }

  drawQuestion() {
    const { row } = this;
    const box = this.part(".question");
    const asked = state.question?.row === this.number && state.question;
    let texts = null;
    if (store.isInConflict(row)) {
      texts = [
        `This row was changed elsewhere, to:\n${row.typed ?? row.text}`,
        "Keep mine",
        "Take that",
      ];
    } else if (asked) {
      const words = row.draft.unknown_words.map((word) => `“\u2068${word}\u2069”`).join(", ");
      const verb = asked.action === "teach" ? "Teach" : "Save";
      texts = [
        `The model does not know ${words}, and has only copied or guessed. Is that right?`,
        `${verb} it so`,
        "Let me correct it",
      ];
    }
    const isNew = asked && box.hidden;
    update(box, { hidden: !texts });
    texts?.forEach((textContent, place) =>
      update(box.querySelectorAll("p, button")[place], { textContent }),
    );
    if (isNew) this.part("[data-answer=no]").focus();
  }

  drawStatus(name, draft) {
    const { row } = this;
    const lessons = name === "taught" ? `, lesson ${store.lessonsOf(row).join(", ")}` : "";
    const unknown = draft?.unknown_words.length
      ? [`Unknown: ${draft.unknown_words.join(", ")}`]
      : [];
    const trouble = (draft?.notes ?? []).filter(({ kind }) => kind !== "near");
    const notes = [...unknown, ...trouble.map(({ text }) => text)];
    update(this.element.dataset, { state: name });
    update(this.part(".state"), { textContent: STATES[name] + lessons });
    update(this.part(".place"), {
      textContent: `Row ${row.number + 1}${state.job.info.text === null ? `, ${row.place}` : ""}`,
    });
    update(this.part(".confidence"), {
      textContent: draft ? `Confidence ${draft.confidence.toFixed(2)}` : "",
    });
    redraw(this.part(".notes"), notes, () => notes.map((note) => element("li", {}, note)));
    const fault = row.fault && `${row.fault} So this text is kept here, but not used.`;
    update(this.part(".fault"), { textContent: fault || state.job.refusals.get(row.number) || "" });
  }

  drawTools(name) {
    const { learns } = state.setup.models[state.model];
    const tags = this.missingTags;
    update(this.part("[data-action=teach]"), { hidden: !learns || name === "taught" });
    update(this.part("[data-action=forget]"), {
      hidden: !learns || !store.lessonsOf(this.row).length,
    });
    update(this.part("[data-action=reset]"), {
      hidden: !["edited", "saved", "taught"].includes(name),
    });
    redraw(this.part(".tags"), tags, () =>
      tags.map((tag) => {
        const button = element("button", { title: this.row.tags[tag] }, `Put in ${tag}`);
        button.dataset.tag = tag;
        return button;
      }),
    );
  }

  draw() {
    const { row } = this;
    const [text, name] = [store.textOf(row), store.stateOf(row)];
    const draft = name === "draft" || name === "doubtful" ? row.draft : null;
    const dir = direction(text || row.draft?.text || row.source);
    this.element.classList.toggle("current", state.current === this.number);
    if (this.field.value !== text.replace(/\r\n?/g, "\n")) this.field.value = text;
    update(this.field, { dir });
    update(this.part(".backdrop"), { dir });
    redraw(this.part(".backdrop"), [text, draft?.doubtful], () =>
      decorated(text, row.tags, draft?.doubtful),
    );
    this.drawStatus(name, draft);
    this.drawTools(name);
    this.drawQuestion();
  }
}

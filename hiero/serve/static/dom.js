// Making and changing elements. Users' text is only ever set as text.

export const find = (selector, within = document) => within.querySelector(selector);

export const fromTemplate = (name) =>
  find(`template#${name}`).content.firstElementChild.cloneNode(true);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** Set only what differs, so that a selection or a screen reader is not disturbed. */
export function update(target, properties) {
  for (const [name, value] of Object.entries(properties)) {
    if (target[name] !== value) target[name] = value;
  }
}

const drawnFrom = new WeakMap();

/** Fill an element anew if what it shows has changed. */
export function redraw(target, inputs, children) {
  const key = JSON.stringify(inputs);
  if (drawnFrom.get(target) === key) return;
  drawnFrom.set(target, key);
  target.replaceChildren(...children());
}

const RIGHT_TO_LEFT =
  /[\p{sc=Arabic}\p{sc=Hebrew}\p{sc=Syriac}\p{sc=Thaana}\p{sc=Nko}\p{sc=Adlam}]/gu;

/** Go by most letters, and not by the first: that may be of a name or a tag. */
export function direction(text) {
  const letters = (text.replace(/<[^<>]*>|\{x\d+\}/g, "").match(/\p{L}/gu) ?? []).join("");
  return 2 * (letters.match(RIGHT_TO_LEFT)?.length ?? 0) > letters.length ? "rtl" : "ltr";
}

/** Make a paragraph of pieces of text, each with the name of its element or "". */
export function marked(pieces) {
  const children = pieces.map(([text, tag]) => (tag ? element(tag, {}, text) : text));
  return element("p", { dir: direction(pieces.map(([text]) => text).join("")) }, ...children);
}

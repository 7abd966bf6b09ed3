// A row's editor: its marks, and tags that can be moved or deleted but not broken.

import { element } from "./dom.js";

function tagSpans(text, tags) {
  const found = [...text.matchAll(/<\/?g\d+>|\{x\d+\}|<br id="\d+"\/>/g)].filter(
    ([tag]) => tag in tags,
  );
  return found.map((match) => [match.index, match.index + match[0].length]);
}

/** Write a text with its tags as chips, and some spans of letters marked. */
export function decorated(text, tags, doubtful = []) {
  const letters = doubtful.length ? Array.from(text) : []; // the server counts code points
  const marks = doubtful.map((span) => span.map((at) => letters.slice(0, at).join("").length));
  const spans = [...tagSpans(text, tags).map((span) => [...span, true]), ...marks];
  const nodes = [];
  let done = 0;
  for (const [start, end, isTag] of spans.sort((one, other) => one[0] - other[0])) {
    if (start < done) continue;
    const own = text.slice(start, end);
    nodes.push(text.slice(done, start));
    nodes.push(
      isTag
        ? element("span", { className: "tag", title: tags[own] }, own)
        : element("mark", {}, own),
    );
    done = end;
  }
  return [...nodes, text.slice(done)];
}

/** Before an input, widen what it replaces to whole tags, or move the caret out of one. */
export function protectTags(field, event, tags) {
  if (event.inputType.startsWith("history") || event.isComposing) return;
  let { selectionStart: start, selectionEnd: end } = field;
  const isCaret = start === end;
  const reach = !isCaret
    ? null
    : /^delete.*Backward/.test(event.inputType)
      ? start - 1
      : /^delete.*Forward/.test(event.inputType)
        ? start
        : null;
  for (const [first, last] of tagSpans(field.value, tags)) {
    if (reach !== null && first <= reach && reach < last) [start, end] = [first, last];
    else if (isCaret && first < start && start < last) start = end = last;
    else if (!isCaret)
      [start, end] = [
        first < start && start < last ? first : start,
        first < end && end < last ? last : end,
      ];
  }
  if (start === field.selectionStart && end === field.selectionEnd) return;
  field.setSelectionRange(start, end);
  if (reach === null) return;
  event.preventDefault();
  insert(field, "");
}

/** Type in place of the selection. No newer call keeps the browser's own undo. */
export function insert(field, text) {
  field.focus();
  if (document.execCommand(text ? "insertText" : "delete", false, text)) return;
  field.setRangeText(text, field.selectionStart, field.selectionEnd, "end");
  field.dispatchEvent(new Event("input", { bubbles: true }));
}

export function replaceAll(field, text) {
  field.focus();
  field.select();
  insert(field, text);
}

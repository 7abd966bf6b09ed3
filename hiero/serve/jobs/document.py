"""A job's document: its rows, their drafts, what may stand in each, and the finished file."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from hiero.base.errors import HieroError
from hiero.base.lines import NOT_XML, Lines
from hiero.formats.inline import STAND_IN, shown
from hiero.formats.language_choice import language_warnings
from hiero.formats.passages import Filling, Passage, PassageTranslation
from hiero.formats.registry import TEXT
from hiero.formats.stand_ins import StandIns
from hiero.serve.drafting import IN_THIS_THREAD
from hiero.serve.jobs.cutting import sentence_spans, stripped
from hiero.serve.jobs.rows import JobInfo, Row
from hiero.serve.models import ServedModel
from hiero.text.languages import language_of_code
from hiero.text.segments.draft import Draft, Note
from hiero.text.segments.matches import Context
from hiero.translation.documents.drafter import PassageDrafter, require_plain_input
from hiero.translation.documents.job import document_format
from hiero.translation.output.drafts import combined

_UNSPACED = ("zh", "ja", "yue")  # languages with no space between sentences


def named_lines(path: Path, name: str) -> Lines:
    """Open an upload under the name that its user knows. That also tells its format."""
    file = Lines(path)
    file.name = name
    return file


def _as_draft(row: Row) -> Draft:
    """Give a row's text with what the model has said of it, if it is still the model's."""
    if not row.draft or row.draft["text"] != row.text:
        return Draft(row.text or "", 1.0)
    notes = tuple(Note(one["kind"], one["text"], tuple(one["words"])) for one in row.draft["notes"])
    return Draft(
        row.draft["text"], row.draft["confidence"], tuple(row.draft["unknown_words"]), (), notes
    )


class JobDocument:
    """A job's file, opened with its model. Safe to share between threads."""

    def __init__(self, path: Path, info: JobInfo, model: ServedModel) -> None:
        require_plain_input(model.translator)
        self._path, self._info, self.model = path, info, model
        self._kind = TEXT if info.is_pasted else document_format(named_lines(path, info.name))
        filling = Filling(model.languages, info.redo)
        document = self._document = self._kind.open(named_lines(path, info.name), filling)
        self._passages, self._unit = document.passages, document.unit
        self._stand_ins = [StandIns(passage.source) for passage in self._passages]
        self.warnings = list(language_warnings(info.name, document.languages, model.languages))
        if document.kept:
            self.warnings.append(
                f"{document.kept:,} entries are translated already, and stay as they are"
            )

    def _gap(self, typed: str) -> str:
        """Choose what stands between two sentences, as the target language has it."""
        language = language_of_code(self.model.languages[1])
        return (
            typed if typed not in ("", " ") or not language else " " * (language not in _UNSPACED)
        )

    def _place(self, passage: Passage) -> str:
        name, form, _ = passage.context
        key = passage.key[1] if passage.key else ""
        parts = (
            f"{self._unit} {passage.line}",
            name,
            key or ("" if form is None else f"plural form {form}"),
        )
        return ", ".join(filter(None, parts))

    def _bare_rows(self) -> Iterator[Row]:
        for number, (passage, own) in enumerate(zip(self._passages, self._stand_ins, strict=True)):
            text, done = own.text, None
            spans = (
                sentence_spans(self.model.translator, text)
                if self._kind.is_prose
                else [stripped(text, 0, len(text))]
            )
            for start, end in (span for span in spans if span[0] < span[1]):
                tags = {
                    one: shown([own.codes[one]])
                    for one in STAND_IN.findall(text[start:end])
                    if one in own.codes
                }
                before = "\n" if done is None else self._gap(text[done:start])
                yield Row(0, number, start, text[start:end], self._place(passage), before, tags)
                done = end

    def new_rows(self) -> tuple[list[Row], str]:
        """Cut the document into rows. Also returns what follows the last in a plain text."""
        rows = [replace(row, number=number) for number, row in enumerate(self._bare_rows())]
        if not rows:
            name = "this text" if self._info.is_pasted else self._info.name
            raise HieroError(f"{name} has nothing to translate")
        if self._kind is not TEXT:
            return [replace(rows[0], before=""), *rows[1:]], ""
        whole, done = "".join(Lines(self._path).texts()), 0
        for number, row in enumerate(rows):  # lines without words belong to the text too
            start = whole.index(row.source, done)
            rows[number] = replace(row, before=whole[done:start]) if row.before == "\n" else row
            done = start + len(row.source)
        return rows, whole[done:]

    def _passage_text(self, row: Row) -> str:
        if row.passage >= len(self._passages) or not self._stand_ins[row.passage].text.startswith(
            row.source, row.start
        ):
            raise HieroError(
                f"{self._info.name} no longer reads as it did at {row.place}; "
                "copy the translation, and open the file anew"
            )
        return self._stand_ins[row.passage].text

    def context_of(self, row: Row) -> Context:
        self._passage_text(row)
        return self._passages[row.passage].context._replace(file=self._info.name)

    def fault_of(self, row: Row, text: str) -> str:
        """Say why a text cannot be a row's translation; or return "" if it can."""
        typed, own, text = self._passage_text(row), self._stand_ins[row.passage], text.strip()
        if not text:
            return "The translation is empty."
        if set(NOT_XML.findall(text)) - set(row.source):
            return "It has a control character, which a document cannot hold."
        wanted, found = (Counter(STAND_IN.findall(one)) for one in (row.source, text))
        if wanted != found:
            return (
                f"The tag {min(wanted - found)} is missing."
                if wanted - found
                else f"It has a {min(found - wanted)} too many."
            )
        whole = typed[: row.start] + text + typed[row.start + len(row.source) :]
        accepts = self._passages[row.passage].accepts
        if own.restore(whole) is None:
            return "Its tags are in an order that the document cannot hold."
        if accepts and not accepts(whole):
            is_broken = "\n" in text and accepts(whole.replace("\n", " "))
            return (
                "It cannot have a line break."
                if is_broken
                else "Its placeholders must be those of the source."
            )
        return ""

    def drafts(self, rows: Sequence[Row]) -> list[dict[str, Any]]:
        """Translate some rows, each as a `Row.draft`."""
        model, passages = self.model, []
        for row in rows:
            is_whole = self._passage_text(row).strip() == row.source
            passage = self._passages[row.passage]
            passages.append(passage if is_whole else Passage(passage.line, row.source))
        translations = PassageDrafter(
            model.translator, model.terms, IN_THIS_THREAD, self._info.name
        ).translate(passages)
        found = []
        for row, (_, _, draft, _) in zip(rows, translations, strict=True):
            text = draft.text.strip()
            draft = (
                Draft(row.source, 0.0, draft.unknown_words)
                if self.fault_of(row, text)
                else replace(draft, text=text)
            )
            found.append(asdict(draft))
        return found

    def _translation(self, number: int, rows: Sequence[Row]) -> PassageTranslation:
        own, parts, done = self._stand_ins[number], list[str](), 0
        for row in rows:
            gap = self._passage_text(row)[done : row.start]
            parts += [self._gap(gap) if parts else gap, row.text or ""]
            done = row.start + len(row.source)
        if (pieces := own.restore(text := "".join(parts) + own.text[done:])) is None:
            raise HieroError(
                f"the tags at {rows[0].place} are in an order that the document cannot hold"
            )
        draft = combined(text, list(map(_as_draft, rows)))
        is_reviewed = all(row.is_reviewed for row in rows)
        return PassageTranslation(self._passages[number], pieces, draft, is_reviewed)

    def filled(self, rows: Sequence[Row]) -> bytes:
        """Write the file with all rows' texts. That uses this document up."""
        by_passage = defaultdict(list)
        for row in rows:
            self._passage_text(row)
            by_passage[row.passage].append(row)
        return self._document.filled(
            [self._translation(at, by_passage[at]) for at in range(len(self._passages))]
        )

"""From a file to the same file in the target language, and a summary of what to check in it."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import get_args

from hiero.base.errors import HieroError, log
from hiero.base.lines import Lines
from hiero.base.settings import Resources
from hiero.formats.detection import Format, format_of
from hiero.formats.html.filling import fill_html
from hiero.formats.passages import Drafter, FilledDocument
from hiero.formats.plain import fill_plain
from hiero.formats.po.filling import fill_po
from hiero.formats.xliff.filling import fill_xliff
from hiero.text.languages import LanguagePair, same_language
from hiero.text.segments.draft import MATCH_KINDS, Draft, NoteKind
from hiero.text.segments.glossary import Glossary
from hiero.translation.drafter import PassageDrafter
from hiero.translation.output.drafts import DOUBTFUL
from hiero.translation.translator import Translator

_Filler = Callable[[Lines, Drafter, LanguagePair], FilledDocument]
_SHOWN = 8  # lines and words in a summary


def _listed(items: list[object]) -> str:
    return ", ".join(map(str, items[:_SHOWN])) + ", ..." * (len(items) > _SHOWN)


@dataclass(frozen=True)
class DraftedFile:
    """What `Model.translate_file` has done. It prints as a short summary."""

    drafts: list[tuple[int, Draft]]  # each new translation, after its line in the original
    kept: int  # entries that had a translation already
    unreviewed: int = 0  # those of them that are fuzzy or need review

    def _with_notes(self, *kinds: str) -> list[int]:
        found = (
            entry for entry in self.drafts if any(note.kind in kinds for note in entry[1].notes)
        )
        return [line for line, _ in found]

    def __str__(self) -> str:
        count, kept = len(self.drafts), f", {self.kept:,} left as they were" * bool(self.kept)
        cause = f"fuzzy or in need of review, and left alone: {self.unreviewed:,}"
        hint = [f"{cause}; --redo-fuzzy translates them again"] * bool(self.unreviewed)
        if not count:
            return "\n".join([f"nothing to translate{kept}", *hint])
        mean = sum(draft.confidence for _, draft in self.drafts) / count
        lines = [f"{count:,} translated{kept}; mean confidence {mean:.2f}"]
        exact, near = (len(self._with_notes(kind)) for kind in MATCH_KINDS)
        lines += [
            f"from the memory: {exact:,} with an exact match, {near:,} with a near one"
        ] * bool(exact or near)
        if troubled := self._with_notes(*set(get_args(NoteKind)) - {*MATCH_KINDS, "guess"}):
            places = _listed([*troubled])
            lines.append(f"a word may be lost, added or left in: {len(troubled):,}, lines {places}")
        ordered = sorted(self.drafts, key=lambda entry: entry[1].confidence)
        if doubtful := [line for line, draft in ordered if draft.confidence < DOUBTFUL]:
            places = _listed(list(dict.fromkeys(doubtful)))
            lines.append(f"check first: {len(doubtful):,} under {DOUBTFUL}, from lines {places}")
        if unknown := Counter(word for _, draft in self.drafts for word in draft.unknown_words):
            words = _listed([word for word, _ in unknown.most_common()])
            lines.append(f"unknown words, which are copied or guessed: {len(unknown):,} ({words})")
        return "\n".join([*lines, *hint])


def _filler(file: Lines, redo: bool) -> _Filler:
    fillers: dict[Format, _Filler] = {
        "PO": partial(fill_po, redo=redo),
        "XLIFF": partial(fill_xliff, redo=redo),
        "HTML": fill_html,
        "text": fill_plain,
    }
    if (kind := format_of(file)) not in fillers:
        raise HieroError(
            f"{file.name} is in the format {kind}, which a model can learn from but not fill in; "
            "translate a PO, XLIFF, HTML or plain text file"
        )
    return fillers[kind]


def fill(
    file: Lines,
    translator: Translator,
    glossary: Glossary,
    resources: Resources,
    redo: bool = False,
) -> tuple[bytes, DraftedFile]:
    """Translate a document. With `redo`, also its entries that are fuzzy or need review."""
    filler, languages = _filler(file, redo), translator.codec.languages
    filled = filler(file, PassageDrafter(translator, glossary, resources, file.name), languages)
    for side, named, own in zip(("source", "target"), filled.languages, languages, strict=True):
        if named and own and not same_language(named, own):
            log.warning(
                "%s: its %s language is %s, but the model's is %s", file.name, side, named, own
            )
    return filled.data, DraftedFile(filled.drafts, filled.kept, filled.unreviewed)

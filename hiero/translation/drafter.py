"""Translating passages of a document: texts of any number of lines, with inline markup."""

from collections.abc import Callable, Iterable, Sequence
from itertools import chain

from hiero.base.errors import HieroError
from hiero.base.progress import progress
from hiero.base.settings import Resources
from hiero.formats.inline import STAND_IN, StandIns
from hiero.formats.passages import Passage, PassageTranslation, has_words
from hiero.formats.wrapping import paragraphs
from hiero.text.segments.draft import Draft
from hiero.text.segments.glossary import Glossary
from hiero.translation.output.confidence import RIVALS
from hiero.translation.output.drafts import combined, draft_of
from hiero.translation.translator import Translator


def _cores(text: str) -> list[str]:
    """List the paragraphs of a text, without the spaces at their edges."""
    return [paragraph.text.strip() for paragraph in paragraphs(text)]


def _rebuilt(text: str, translate: Callable[[str], str]) -> str:
    """Translate a text, keeping its line breaks and the spaces at the edges of its lines."""
    lines = []
    for paragraph in paragraphs(text):
        typed, core = paragraph.text, paragraph.text.strip()
        start = typed.index(core)
        new = (translate(core) if has_words(core) else "") or core
        lines.append(paragraph.wrap(typed[:start] + new + typed[start + len(core) :]))
    return "\n".join(lines)


class PassageDrafter:
    """Translates one document's passages. A line that occurs several times is translated once."""

    def __init__(self, translator: Translator, glossary: Glossary, resources: Resources) -> None:
        if translator.reader.takes_trees:
            raise HieroError("this model needs parse trees, so it cannot fill in a document")
        self._translator, self._glossary, self._resources = translator, glossary, resources
        self._drafts: dict[str, Draft] = {}

    def _prepare(self, texts: Iterable[str]) -> None:
        cores = dict.fromkeys(chain.from_iterable(map(_cores, texts)))
        if lines := [core for core in cores if has_words(core) and core not in self._drafts]:
            translator = self._translator
            found = translator.decode_all(lines, RIVALS, self._glossary, None, self._resources)
            for line, kbest in zip(lines, progress(found, "translating", len(lines)), strict=True):
                self._drafts[line] = draft_of(kbest, translator.codec)

    def _draft(self, text: str) -> Draft:
        self._prepare([text])
        output = _rebuilt(text, lambda core: self._drafts[core].text)
        return combined(output, [self._drafts[core] for core in _cores(text) if has_words(core)])

    def _accepted(self, text: str, accepts: Callable[[str], bool]) -> Draft:
        """The best translation that passes the test; or else the source, with no confidence."""
        draft, translator = self._draft(text), self._translator
        if accepts(draft.text):
            return draft
        lists = {core: translator.decode(core, RIVALS, self._glossary) for core in _cores(text)}
        for rank in range(1, RIVALS):
            rivals = {
                core: translator.finish(kbest, min(rank, len(kbest) - 1))
                for core, kbest in lists.items()
            }
            if accepts(rival := _rebuilt(text, rivals.__getitem__)):
                return Draft(rival, draft.confidence, draft.unknown_words)
        return Draft(text, 0.0, draft.unknown_words)

    def _run_by_run(self, passage: Passage, stand_ins: StandIns) -> PassageTranslation:
        """Leave the markup where it is, and translate each text between its codes by itself."""
        parts = STAND_IN.split(stand_ins.text)
        drafts = {part: self._draft(part) for part in parts if part not in stand_ins.codes}
        texts = [drafts[part].text if part in drafts else part for part in parts]
        pieces = [stand_ins.codes.get(part, text) for part, text in zip(parts, texts, strict=True)]
        return PassageTranslation(
            passage.line, pieces, combined("".join(texts), list(drafts.values()))
        )

    def _translated(self, passage: Passage, stand_ins: StandIns) -> PassageTranslation:
        if self._translator.codec.is_raw or not stand_ins.codes:
            text, accepts = stand_ins.text, passage.accepts
            draft = self._accepted(text, accepts) if accepts else self._draft(text)
            if (pieces := stand_ins.restore(draft.text)) is not None:
                return PassageTranslation(passage.line, pieces, draft)
        return self._run_by_run(passage, stand_ins)

    def translate(self, passages: Sequence[Passage]) -> list[PassageTranslation]:
        stand_ins = [StandIns(passage.source) for passage in passages]
        self._prepare(one.text for one in stand_ins)
        return list(map(self._translated, passages, stand_ins))

"""Translating passages of a document: texts of any number of lines, with inline markup."""

import os
from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from hiero.base.errors import HieroError
from hiero.base.progress import progress
from hiero.base.settings import Resources
from hiero.formats.inline import STAND_IN
from hiero.formats.passages import Passage, PassageTranslation, has_words
from hiero.formats.stand_ins import StandIns
from hiero.formats.wrapping import paragraphs
from hiero.text.segments.draft import Draft
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.matches import Context
from hiero.text.segments.segment import Token
from hiero.translation.output.confidence import RIVALS
from hiero.translation.output.drafts import combined, draft_of, exact_draft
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


def _may_have(passage: Passage, source: str, target: str) -> bool:
    """Whether a translation has the source's stand-ins, and passes its document's test."""
    has_same_codes = sorted(STAND_IN.findall(source)) == sorted(STAND_IN.findall(target))
    return has_same_codes and (passage.accepts is None or passage.accepts(target))


def require_plain_input(translator: Translator) -> None:
    if translator.reader.takes_trees:
        raise HieroError("this model needs parse trees, so it cannot fill in a document")


class PassageDrafter:
    """Translates one document's passages. A line that occurs several times is translated once.

    `name` is the document's. Of a text's translations in the memory, that of its namesake wins.
    """

    def __init__(
        self, translator: Translator, glossary: Glossary, resources: Resources, name: str = ""
    ) -> None:
        require_plain_input(translator)
        self._translator, self._glossary, self._resources = translator, glossary, resources
        self._recaller, self._name = translator.reader.recaller, os.path.basename(name)
        self._searched: dict[str, Draft] = {}

    def _terms(self, text: str) -> list[Token]:
        return self._translator.codec.segment(text, self._glossary).tokens if self._glossary else []

    def _recalled_whole(self, text: str, passage: Passage) -> Draft | None:
        """Find a passage in the corpus with its very line breaks, if its document may take that."""
        tokens = self._terms(text)
        match = self._recaller.of_passage(text, _cores(text), tokens, passage.context)
        if (
            match
            and match.context.form == passage.context.form
            and _may_have(passage, text, match.target)
        ):
            return exact_draft(text, tokens, match)
        return None

    def _search(self, texts: Iterable[str]) -> None:
        """Translate, all at once, those lines of some texts that have no exact match."""
        cores = dict.fromkeys(chain.from_iterable(map(_cores, texts)))
        new = (core for core in cores if has_words(core) and core not in self._searched)
        if lines := [line for line in new if not self._recaller.of_line(line, self._terms(line))]:
            translator = self._translator
            found = translator.decode_all(lines, RIVALS, self._glossary, None, self._resources)
            for line, kbest in zip(lines, progress(found, "translating", len(lines)), strict=True):
                self._searched[line] = draft_of(kbest, translator.codec)

    def _line(self, line: str, context: Context) -> Draft:
        match = self._recaller.of_line(line, tokens := self._terms(line), context)
        if not (match or line in self._searched):
            self._search([line])
        draft = exact_draft(line, tokens, match) if match else self._searched[line]
        if context.form is None or (match and match.context.form == context.form):
            return draft
        return replace(draft, text=self._recaller.in_plural_form(draft.text, context.form))

    def _draft(self, text: str, context: Context) -> Draft:
        drafts = {core: self._line(core, context) for core in _cores(text) if has_words(core)}
        whole, parts = _rebuilt(text, lambda core: drafts[core].text), list(drafts.values())
        return parts[0] if [one.text for one in parts] == [whole] else combined(whole, parts)

    def _accepted(self, text: str, passage: Passage) -> Draft:
        """The best translation that a passage may have; or else the source, with no confidence."""
        draft, translator = self._draft(text, passage.context), self._translator
        if _may_have(passage, text, draft.text):
            return draft
        cores = filter(has_words, _cores(text))
        lists = {
            one: translator.decode(one, RIVALS, self._glossary, recall="near") for one in cores
        }
        draft = combined("", [draft_of(kbest, translator.codec) for kbest in lists.values()])
        for rank in range(RIVALS):
            rivals = {
                core: translator.finish(kbest, min(rank, len(kbest) - 1))
                for core, kbest in lists.items()
            }
            if _may_have(passage, text, rival := _rebuilt(text, rivals.__getitem__)):
                return replace(draft, text=rival)
        return Draft(text, 0.0, draft.unknown_words)

    def _run_by_run(self, passage: Passage, stand_ins: StandIns) -> PassageTranslation:
        """Leave the markup where it is, and translate each text between its codes by itself."""
        parts, codes = STAND_IN.split(stand_ins.text), stand_ins.codes
        drafts = {part: self._draft(part, passage.context) for part in parts if part not in codes}
        texts = [drafts[part].text if part in drafts else part for part in parts]
        pieces = [codes.get(part, text) for part, text in zip(parts, texts, strict=True)]
        draft = combined("".join(texts), list(drafts.values()))
        return PassageTranslation(passage, stand_ins.with_hidden(pieces), draft)

    def _translated(
        self, passage: Passage, stand_ins: StandIns, exact: Draft | None
    ) -> PassageTranslation:
        if exact or self._translator.codec.is_raw or not stand_ins.codes:
            draft = exact or self._accepted(stand_ins.text, passage)
            if (pieces := stand_ins.restore(draft.text)) is not None:
                return PassageTranslation(passage, pieces, draft)
        return self._run_by_run(passage, stand_ins)

    def translate(self, passages: Sequence[Passage]) -> list[PassageTranslation]:
        passages = [one._replace(context=one.context._replace(file=self._name)) for one in passages]
        stand_ins = [StandIns(passage.source) for passage in passages]
        exact = list(map(self._recalled_whole, (one.text for one in stand_ins), passages))
        self._search(one.text for one, draft in zip(stand_ins, exact, strict=True) if not draft)
        return list(map(self._translated, passages, stand_ins, exact))

"""Notes on what a translation may have lost or added. Most rest on the word lexicon.

No list says which words negate. The lexicon finds that translators hardly ever drop or add some
frequent words, and a negation is named if it is one of those key words.
"""

from collections.abc import Iterator, Sequence
from operator import itemgetter
from typing import NamedTuple

from hiero.models.lexicon.tables import stem_of
from hiero.text.corpus.anchors import digits_of
from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.draft import Note, NoteKind
from hiero.text.segments.glossary import missing_terms
from hiero.text.segments.segment import NUMBER, OutputWord, Token
from hiero.translation.features.lexicon import verdicts_on
from hiero.translation.output.derivation import build_derivation
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates

# The bits of surprise from which a word is named: a key word, any word, and one without a link.
_KEY_BITS, _BITS, _UNLINKED_BITS = 3, 6, 2
# A key word is missed if its log odds are above this, and its source word has so much surprise.
_NEEDED, _DOUBTED_BITS = 0.0, 2


class Trouble(NamedTuple):
    note: Note
    is_grave: bool  # whether it is about a key word or a number, and so may turn the meaning


def _trouble(kind: NoteKind, word: str, remark: str, is_grave: bool) -> Trouble:
    return Trouble(Note(kind, f'"{word}" {remark}', (word,)), is_grave)


class _Checker:
    """Checks a search's first candidate, which has these `words`."""

    def __init__(self, parts: Parts, search: Candidates, words: Sequence[OutputWord]) -> None:
        assert parts.lexicon
        self._parts, self._lexicon, self._words = parts, parts.lexicon, words
        self._tokens = tokens = search.source(0)
        verdicts = verdicts_on(parts, search.head(1))
        self._source_bits, self._target_bits = verdicts.source_bits, verdicts.target_bits
        owners = [place for place, token in enumerate(tokens) for _ in token.words]
        self._linked = {
            owners[node.source_positions()[i]]
            for node in build_derivation(parts.rules, search, 0).walk()
            for i, _ in node.rule.links
        }
        framing = search.frame_rule(0)
        gaps = framing.frame.gaps if framing else [(0, len(tokens))]
        self._new = {place for gap in gaps for place in range(*gap)}  # a person did the others
        self._nearest = next(iter(search.matches), None)
        self._translated = {id(token) for word in words for token in word.linked}
        self._written = {word.word.casefold() for word in words}
        self._copied_before = {word.casefold() for one in search.matches for word in one.words}
        # The words that a match lacks, if the translation has nothing that the match's has not.
        alike = (
            one for one in search.matches if self._written <= set(map(str.casefold, one.words))
        )
        self._unrepaired = {word for one in alike for word in one.added_words}

    def _missed(self) -> dict[int, str]:
        """Find the source words that should have brought a key word, each with that word."""
        stems = set(map(stem_of, self._written))
        source = ["" if token.term else token.word for token in self._tokens]
        return {
            place: word
            for word, log_odds, place in sorted(self._lexicon.expected(source), key=itemgetter(1))
            if log_odds > _NEEDED
            and stem_of(word) not in stems
            and self._source_bits[place] >= _DOUBTED_BITS
            and not self._lexicon.is_droppable(source[place])
        }

    def _is_left_in(self, word: str) -> bool:
        """Whether a copied word has translations, and nobody is known to copy it."""
        is_taught = word in self._parts.new_uses().get(stem_of(word), ())
        is_usual = self._lexicon.is_copied(word) or word.casefold() in self._copied_before
        return len(word) > 1 and self._parts.rules.has_rule(word) and not (is_usual or is_taught)

    def _is_lost(self, place: int, word: str) -> bool:
        stems, bits = self._lexicon.source, self._source_bits[place]
        is_droppable = self._lexicon.is_droppable(word)
        is_unlinked = place in self._new and place not in self._linked and not is_droppable
        if is_unlinked or word.casefold() in self._unrepaired:
            return bool(bits >= _UNLINKED_BITS or not stems.is_judged(word))
        return not is_droppable and bool(bits >= (_KEY_BITS if stems.is_key(word) else _BITS))

    def _is_settled(self, place: int) -> bool:
        """Whether a token is of a guessed word, or one of the parts of a word that has a link."""
        token = self._tokens[place]
        return bool(token.whole or token.guesses) and id(token.whole or token) in self._translated

    def of_source(self, line: str) -> Iterator[Trouble]:
        missed = self._missed()
        for place, token in enumerate(self._tokens):
            word, typed = token.word, line[token.start : token.end] or token.word
            is_key = self._lexicon.source.is_key(word)
            if token.term or not stem_of(word) or self._is_settled(place):
                continue
            if word.casefold() in self._written:
                if self._is_left_in(word):
                    yield _trouble("copied", typed, "is left in the source language", is_key)
            elif place in missed:
                remark = f'may be lost: its usual "{missed[place]}" is missing'
                yield _trouble("lost", typed, remark, True)
            elif self._is_lost(place, word):
                yield _trouble("lost", typed, "seems to have no translation", is_key)

    def of_target(self) -> Iterator[Trouble]:
        gone = (
            self._nearest.surplus([one.word for one in self._words], self._nearest.gone)
            if self._nearest
            else []
        )
        for word, bits in zip(self._words, self._target_bits, strict=True):
            is_key = self._lexicon.target.is_key(word.word)
            is_odd = bits >= (_KEY_BITS if is_key else _BITS) or word.word in gone
            if is_odd and not (word.origin or word.guess):
                remark = "may be added: nothing in the source calls for it"
                yield _trouble("added", word.word, remark, is_key)


def _numbers(text: str) -> dict[tuple[int, ...], str]:
    """Find a text's numbers by their digits, which are the same for 1,000 and 1.000."""
    found = (text[span.start : span.end] for span in find_verbatim(text) if span.kind == NUMBER)
    return {digits_of(number): number for number in found}


def number_troubles(source: str, target: str) -> Iterator[Trouble]:
    old, new = _numbers(source), _numbers(target)
    for number in (old[key] for key in old if key not in new):
        yield Trouble(Note("lost", f"the number {number} is missing", (number,)), True)
    for number in (new[key] for key in new if key not in old):
        yield Trouble(Note("added", f"the source has no number {number}", (number,)), True)


def term_troubles(tokens: Sequence[Token], target: str) -> Iterator[Trouble]:
    """Find the glossary terms that a translation lacks. Only a lesson can overrule them."""
    for term in missing_terms(tokens, target):
        words, wanted = " ".join(term.words), next(iter(term.targets.values()))
        text = f'the glossary has "{wanted}" for "{words}", which is missing'
        yield Trouble(Note("term", text, (words,)), False)


def word_troubles(
    parts: Parts, search: Candidates, words: Sequence[OutputWord], line: str
) -> list[Trouble]:
    """Find the trouble in a search's first candidate, which has these `words`."""
    if not parts.lexicon:
        return []
    checker = _Checker(parts, search, words)
    return [*checker.of_source(line), *checker.of_target()]

"""Translations and their derivations, built from the engine's arrays only when asked for."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import accumulate, pairwise
from typing import NamedTuple, overload

import numpy as np

from hiero.engines.decoder import inputs, readout
from hiero.grammar.store import Gap, Rule, StoredGrammar
from hiero.jit import Array
from hiero.translate.glossary import Unit, words_of

_GLUE_RULES = (inputs.GLUE_RULE, inputs.FINAL_GLUE_RULE)


@dataclass(frozen=True)
class Derivation:
    """A rule used over the source words [start, end), and what fills its gaps."""

    rule: Rule
    start: int
    end: int
    children: tuple["Derivation", ...] = ()

    def walk(self) -> Iterator["Derivation"]:
        """This node and all below it, parents first."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]

    def source_positions(self) -> list[int]:
        """Where each source symbol of the rule begins in the sentence."""
        sizes = [
            1 if isinstance(item, str) else self.children[item.number - 1].length
            for item in self.rule.source
        ]
        return list(accumulate(sizes, initial=self.start))[:-1]

    @property
    def length(self) -> int:
        return self.end - self.start

    def target_leaves(self) -> Iterator[tuple["Derivation", int]]:
        """For each output word in order: its node, and its place in that rule's target side."""
        stack = [(self, place) for place in reversed(range(len(self.rule.target)))]
        while stack:
            node, place = stack.pop()
            if isinstance(item := node.rule.target[place], Gap):
                child = node.children[item.number - 1]
                stack += [(child, at) for at in reversed(range(len(child.rule.target)))]
            else:
                yield node, place


class Piece(NamedTuple):
    """The engine's answer for a sentence, or for one piece of a very long one."""

    units: list[Unit]
    new_words: list[str]  # output words that the grammar lacks
    hypotheses: readout.Hypotheses


class Spelling(NamedTuple):
    """What turns a `Piece` into strings."""

    grammar: StoredGrammar
    words: Array  # of objects: the target vocabulary
    features: list[str]

    def all_words(self, piece: Piece) -> list[str]:
        """The words of all hypotheses, end to end."""
        ids, first_new = piece.hypotheses.words, len(self.words) - 1 + inputs.FIRST_NEW_WORD
        words: list[str] = self.words.take(ids, mode="clip").tolist()
        if piece.new_words:
            for index in np.flatnonzero(ids >= first_new).tolist():
                words[index] = piece.new_words[ids[index] - first_new]
        return words


def _glue_rule(index: int, children: Sequence[Derivation]) -> Rule:
    gaps = tuple(Gap(number, child.rule.label) for number, child in enumerate(children, 1))
    if index == inputs.GLUE2_RULE:
        return Rule("X", gaps, gaps, {"Glue2": 1.0}, ())
    if index == inputs.INVERTED_RULE:
        return Rule("X", gaps, gaps[::-1], {"InvertedGlue": 1.0}, ())
    return Rule("S", gaps, gaps, {"Glue": 1.0} if index in _GLUE_RULES else {}, ())


def _word_rules(units: Sequence[Unit]) -> Iterator[Rule]:
    for unit in units:
        if isinstance(unit, str):
            yield Rule("X", (unit,), (unit,), {"PassThrough": 1.0}, ((0, 0),))
            continue
        for target in unit.targets:
            links = tuple((i, j) for i in range(len(unit.words)) for j in range(len(target)))
            yield Rule("X", unit.words, target, {}, links)


def _derivation(grammar: StoredGrammar, piece: Piece, rank: int, offset: int) -> Derivation:
    words = [word for unit in piece.units for word in words_of(unit)]
    starts = list(accumulate((len(words_of(unit)) for unit in piece.units), initial=offset))
    word_rules, found = list(_word_rules(piece.units)), piece.hypotheses
    steps = found.steps[found.step_offsets[rank] : found.step_offsets[rank + 1]].tolist()
    stack: list[Derivation] = []
    for origin, first, last, gaps in reversed(steps):
        children, start, end = tuple(stack.pop() for _ in range(gaps)), starts[first], starts[last]
        if origin >= 0:
            source: list[str | Gap] = list(words[start - offset : end - offset])
            for number, child in reversed(list(enumerate(children, 1))):
                source[child.start - start : child.end - start] = [Gap(number, child.rule.label)]
            rule = grammar.rule(origin, tuple(source))
        elif -1 - origin < inputs.FIRST_WORD_RULE:
            rule = _glue_rule(-1 - origin, children)
        else:
            rule = word_rules[-1 - origin - inputs.FIRST_WORD_RULE]
        stack.append(Derivation(rule, start, end, children))
    return stack[0]


@dataclass(frozen=True)
class Translation:
    """One output. `score` is the dot product of the weights and `features`."""

    words: tuple[str, ...]
    score: float
    features: dict[str, float]  # those that are not 0
    _origin: tuple[StoredGrammar, Sequence[Piece], int] = field(repr=False, compare=False)

    @property
    def text(self) -> str:
        return " ".join(self.words)

    @cached_property
    def source(self) -> tuple[str, ...]:
        units = [unit for piece in self._origin[1] for unit in piece.units]
        return tuple(word for unit in units for word in words_of(unit))

    @cached_property
    def derivation(self) -> Derivation:
        """The rules that made it. The pieces of a very long sentence hang from one root."""
        grammar, pieces, rank = self._origin
        roots: list[Derivation] = []
        for piece in pieces:
            roots.append(_derivation(grammar, piece, rank, roots[-1].end if roots else 0))
        if len(roots) == 1:
            return roots[0]
        gaps = tuple(Gap(number, "S") for number in range(1, len(roots) + 1))
        return Derivation(Rule("S", gaps, gaps, {}, ()), 0, len(self.source), tuple(roots))

    @cached_property
    def alignment(self) -> list[tuple[int, int]]:
        """Links from source positions to output positions."""
        return sorted(
            (node.source_positions()[i], position)
            for position, (node, place) in enumerate(self.derivation.target_leaves())
            for i, j in node.rule.links
            if j == place
        )


class KBest(Sequence[Translation]):
    """A sentence's distinct translations: the chosen one, then the others by score."""

    def __init__(self, spelling: Spelling, pieces: list[Piece]) -> None:
        self.spelling, self.pieces = spelling, pieces
        if len(pieces) == 1:
            self.scores, self.features = pieces[0].hypotheses.scores, pieces[0].hypotheses.features
        else:  # one translation, of all pieces or of an empty line
            self.scores, self.features = np.zeros(1), np.zeros((1, len(spelling.features)))
            for piece in pieces:
                self.scores += piece.hypotheses.scores
                self.features += piece.hypotheses.features

    @cached_property
    def word_lists(self) -> list[list[str]]:
        words = [word for piece in self.pieces for word in self.spelling.all_words(piece)]
        if len(self.pieces) != 1:
            return [words]
        bounds = pairwise(self.pieces[0].hypotheses.word_offsets.tolist())
        return [words[start:end] for start, end in bounds]

    def __len__(self) -> int:
        return len(self.scores)

    @overload
    def __getitem__(self, index: int) -> Translation: ...
    @overload
    def __getitem__(self, index: slice) -> list[Translation]: ...
    def __getitem__(self, index: int | slice) -> Translation | list[Translation]:
        rank = range(len(self))[index]
        if isinstance(rank, range):
            return [self[at] for at in rank]
        values = zip(self.spelling.features, self.features[rank].tolist(), strict=True)
        features = {name: value for name, value in values if value}
        origin = self.spelling.grammar, self.pieces, rank
        return Translation(tuple(self.word_lists[rank]), float(self.scores[rank]), features, origin)

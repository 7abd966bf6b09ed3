"""A stochastic bracketing ITG (Wu 1997): its tables, and the links and brackets of a derivation."""

from collections.abc import Iterator, Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.models.em import biparser
from hiero.models.em.driver import Driver
from hiero.models.em.forest import CERTAIN, NamedNode, PairForest
from hiero.models.em.tables import Tables
from hiero.models.em.word_pairs import WordPairs, WordStart, word_start
from hiero.text.corpus.links import Link

# The starting odds of `biparser.UNARY_RULES`. The first shares its group with single words.
_COUPLE_SHARE, _RULE_ODDS = 0.8, (6, 1, 3, 1, 9, 3, 7)
_RULE_GROUPS = (0, 0, 0, 1, 1, 2, 2)
BEAM = biparser.Beam(prefixes=40, small=12, large=3, least=1e-7)
_ROUNDS, _BALANCING_ROUNDS = 4, 8
NO_WORD = "\N{GREEK SMALL LETTER EPSILON}"


def _fair_shares(couples: Array, singles: Sequence[Array]) -> tuple[Array, Array]:
    """Guess at each word's factor in the pair's probability, by Sinkhorn's balancing.

    Divided by the factors of their words, items with rare words can compete with others.
    """
    targets = np.sqrt(couples.sum(axis=0)) + singles[1]
    for _ in range(_BALANCING_ROUNDS):
        sources = couples @ (1 / targets) + singles[0]
        targets = (1 / sources) @ couples + singles[1]
    return sources, targets


class Itg:
    name = "ITG"

    def __init__(
        self, pairs: WordPairs, starts: Sequence[WordStart], beam: biparser.Beam = BEAM
    ) -> None:
        self._pairs, self._beam, self.tables = pairs, beam, Tables()
        couples = np.sqrt(starts[0].counts * starts[1].counts)
        sources, targets = (
            one.unlinked / one.unlinked.sum() * (1 - _COUPLE_SHARE) for one in starts
        )
        lexical = np.append(couples / couples.sum() * _COUPLE_SHARE, sources)
        self.couples = self.tables.add_rows(1, lexical)
        self.singles = self.couples + len(pairs), self.tables.add_rows(1, [*targets, _COUPLE_SHARE])
        self.rules = self.tables.add(_RULE_GROUPS, _RULE_ODDS) - 1

    def _leaves(self, pair: int) -> biparser.Leaves:
        probabilities, words = self.tables.probabilities, self._pairs.of(pair) + self.couples
        singles = [
            side.run(pair) + at for side, at in zip(self._pairs.sides, self.singles, strict=True)
        ]
        odds = [np.maximum(probabilities[events], 1e-30) for events in (words, *singles)]
        # A couple mostly comes with the rules that join it straight to what is before it.
        rules = (
            (biparser.C, biparser.COUPLE),
            (biparser.ANY, biparser.A),
            (biparser.NOT_A, biparser.C),
        )
        usual = probabilities[
            [self.rules + biparser.UNARY_RULES.index(one) for one in rules]
        ].prod()
        sources, targets = _fair_shares(odds[0] * usual, odds[1:])
        events, couples = np.full(np.add(words.shape, 1), CERTAIN), np.zeros(np.add(words.shape, 1))
        events[1:, 1:], couples[1:, 1:], couples[0, 0] = (
            words,
            odds[0] / np.outer(sources, targets),
            1,
        )
        return biparser.Leaves(
            events,
            (np.append(CERTAIN, singles[0]), np.append(CERTAIN, singles[1])),
            couples,
            (np.append(0, odds[1] / sources), np.append(0, odds[2] / targets)),
        )

    def build(self, pair: int, forest: PairForest) -> None:
        leaves, odds = self._leaves(pair), self.tables.probabilities[self.rules :] + 1e-30
        biparser.biparse(leaves, self.rules, odds, self._beam, forest)


def best_derivations(
    sides: tuple[Runs, Runs], threads: int
) -> Iterator[tuple[int, list[NamedNode]]]:
    """Learn an ITG from some sentence pairs alone, and yield each one's best derivation."""
    driver = Driver(range(sides[0].size), sum(len(side.values) for side in sides), threads)
    pairs = WordPairs(sides, driver.pairs)
    model = Itg(pairs, [word_start(driver, pairs, side) for side in range(2)])
    driver.train(model, _ROUNDS)
    return driver.best_derivations(model)


def links_of(derivation: Sequence[NamedNode]) -> list[Link]:
    couples = (node.at for node in derivation if node.kind == biparser.LINK)
    return [(s - 1, u - 1) for s, _, u, _ in couples if s]


def _leaves_of(span: Sequence[int], source: Sequence[str], target: Sequence[str]) -> list[str]:
    """Write a couple with the single words after it. Positions count the empty first word."""
    s, t, u, v = span
    couple = [f"{source[s - 1]}/{target[u - 1]}"] if s else []
    couple += [f"{word}/{NO_WORD}" for word in source[s : t - 1]]
    return couple + [f"{NO_WORD}/{word}" for word in target[u : v - 1]]


def bracketing(
    derivation: Sequence[NamedNode], source: Sequence[str], target: Sequence[str]
) -> str:
    """Write a derivation as Wu does, in source order. A chain of like brackets is one bracket."""
    parts: list[list[str]] = [[] for _ in range(len(derivation) + 1)]  # the last is the root's
    for place, node in reversed(list(enumerate(derivation))):
        above = derivation[node.parent].kind if place else None
        if node.kind == biparser.LINK or above == biparser.C:
            continue
        own = _leaves_of(node.at, source, target) if node.kind == biparser.C else parts[place]
        if node.kind == biparser.B:
            own = own if above == biparser.B else ["<", *own, ">"]
        elif above != biparser.A and (len(own) > 1 or above is None):
            own = ["[", *own, "]"]
        parts[node.parent][:0] = own
    return " ".join(parts[-1])

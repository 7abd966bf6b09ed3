"""Linking the words of a near match, so that a frame can take out just the right ones."""

from collections.abc import Sequence

import numpy as np

from hiero.base.arrays import Runs
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.lexicon.tables import USUAL_BITS
from hiero.models.on_demand.source import OnDemandRules
from hiero.text.corpus.anchors import anchored_words
from hiero.text.corpus.links import Link
from hiero.text.segments.segment import Token, is_mark

_STRONG = 3.0  # weight, the larger of a pair's two in the lexicon


def _with_strong_pairs(links: set[Link], weights: np.ndarray) -> set[Link]:
    """Link each target word to a strong partner, unless it has one. Its other links then go."""
    for j in np.flatnonzero(weights.max(axis=0) >= _STRONG).tolist():
        i, own = int(weights[:, j].argmax()), {link for link in links if link[1] == j}
        if all(weights[link] < weights[i, j] / 2 for link in own):
            weak = {link for link in links if link[0] == i and weights[link] < 1}
            links = links - own - weak | {(i, j)}
    return links


def free_words(
    source: Sequence[Token], target: Sequence[Token], lexicon: Lexicon | None
) -> list[set[int]]:
    """Find the words on each side of a pair that surprise the lexicon."""
    if not lexicon:
        return [set(), set()]
    sources, targets = (
        Runs(np.array([0, len(side)]), stems.of(token.word for token in side))
        for side, stems in ((source, lexicon.source), (target, lexicon.target))
    )
    _, *bits = lexicon.judge(sources, np.ones(1, int), targets)
    return [set(np.flatnonzero(side > USUAL_BITS).tolist()) for side in bits]


def match_links(
    source: Sequence[Token], target: Sequence[Token], rules: OnDemandRules, lexicon: Lexicon | None
) -> tuple[list[Link], list[Link]]:
    """Link a pair as a lesson would be linked. Returns all its links, and its anchors.

    That aligner shuns long jumps, and would leave an old verb standing at the end of a German
    sentence. The lexicon mends this, since it ignores where words are.
    """
    words, anchors = anchored_words(source, target)
    sides = rules.aligner.align(rules.taught(), *words, anchors)
    found = list(zip(sides[0].linked, sides[1].linked, strict=True))
    alike = {(i, j) for i, j in found if is_mark(words[0][i]) == is_mark(words[1][j])}
    taken = {i for i, _ in alike}, {j for _, j in alike}
    # A word may be translated by a mark, but not by one that has a mark for its partner.
    links = alike | {(i, j) for i, j in found if i not in taken[0] and j not in taken[1]}
    if lexicon:
        links = _with_strong_pairs(links, np.maximum(*lexicon.weights(*words)))
    return sorted(links), anchors

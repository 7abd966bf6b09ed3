"""Aligning a corpus in several *views*, each of which takes some forms of a word as one.

In a small corpus most forms occur once, and their stems more often. Which end of a word has the
stem depends on the language, so the views differ, and they vote on each link.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from itertools import product

from hiero.base.lines import split_tokens
from hiero.text.corpus.links import Link
from hiero.text.segments.pieces import FEWEST_PIECES, Pieces, learn_pieces, pieces_for

View = Callable[[str], str]

_LETTERS = 4  # of a word's start, and of its end
_SURER = 2  # the further votes of a link that needs no support from its neighbours
_AROUND = list(product((-1, 0, 1), repeat=2))


def views_of(lines: Sequence[str]) -> list[View]:
    """Make the views of one side: a word's longest frequent piece, its start, and its end."""
    counts = Counter(word for line in lines for word in split_tokens(line.lower()))
    size = pieces_for(counts.total())
    words = {word: count for word, count in counts.items() if word.isprintable() and len(word) > 1}
    pieces = Pieces(learn_pieces(words, size)) if len(words) > FEWEST_PIECES else None
    cuts = {word: pieces.of(word) if pieces else [word] for word in counts}
    uses = Counter[str]()
    for word, own in cuts.items():
        uses.update(dict.fromkeys(own, counts[word]))
    stems = {word: min(own, key=lambda one: (-len(one), uses[one])) for word, own in cuts.items()}
    return [stems.__getitem__, lambda word: word[:_LETTERS], lambda word: word[-_LETTERS:]]


def voted(
    forwards: Iterable[Sequence[int]], backwards: Iterable[Sequence[int]], least: int
) -> list[Link]:
    """Combine one pair's alignments as grow-diag-final-and does, with votes for its two levels.

    They are given as for `symmetrize`. No link has fewer votes than `least`.
    """
    votes = Counter((i - 1, j) for one in forwards for j, i in enumerate(one) if i)
    votes.update((i, j - 1) for one in backwards for i, j in enumerate(one) if j)
    links = {link for link, count in votes.items() if count >= least + _SURER}
    sources, targets = {i for i, _ in links}, {j for _, j in links}
    possible = [link for link, count in votes.most_common() if least <= count < least + _SURER]

    def add_all(is_wanted: Callable[[int, int], bool]) -> bool:
        before = len(links)
        for i, j in possible:
            if is_wanted(i, j):
                links.add((i, j))
                sources.add(i)
                targets.add(j)
        return len(links) > before

    def grows(i: int, j: int) -> bool:
        is_free = i not in sources or j not in targets
        return is_free and any((i + down, j + right) in links for down, right in _AROUND)

    while add_all(grows):
        pass
    add_all(lambda i, j: i not in sources and j not in targets)
    return sorted(links or dict(votes.most_common(1)))  # a pair without links would give no rule

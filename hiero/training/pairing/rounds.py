"""Finding beads, and learning from them, in turn. All documents share what is learnt."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, chain, pairwise

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.base.progress import progress
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.training.pairing.beads import Beads, best_path, to_chances
from hiero.training.pairing.corridors import anchors_of, corridor_along
from hiero.training.pairing.evidence import bead_scores
from hiero.training.pairing.habits import Habits, learn_habits
from hiero.training.pairing.lexicon import Counts, Lexicon, given, learn_lexicon, lookalikes
from hiero.training.pairing.sides import Side, Unpaired, side_of

_ROUNDS = 4
_SURE = 0.8  # the chance of a bead that a lexicon is learnt from

Bitext = tuple[Sequence[Unpaired], Sequence[Unpaired]]
# Given the source's texts, it lists source stems and target stems, each pair with a count.
Dictionary = Callable[[Iterable[str]], Iterable[tuple[str, str, float]]]


def _part(side: Side, start: int, end: int) -> Side:
    stems = Runs(side.stems.offsets[start : end + 1], side.stems.values)
    return Side(stems, *(column[start:end] for column in side[1:]))


def _left_out(height: int, width: int) -> Beads:
    spans = [(i, i + 1, 0, 0) for i in range(height)] + [(0, 0, j, j + 1) for j in range(width)]
    return Beads(np.array(spans, np.int64).reshape(-1, 4), np.ones(len(spans)))


def _beads(source: Side, target: Side, lexicon: Lexicon, habits: Habits) -> Beads:
    sizes = source.stems.size, target.stems.size
    if not all(sizes):
        return _left_out(*sizes)
    corridor = corridor_along(anchors_of(source.stems, target.stems, lexicon), *sizes)
    scores = bead_scores((source, target), lexicon, habits, corridor)
    return best_path(corridor, scores, to_chances(corridor, scores, habits.gaps(source, target)))


def _joined(paths: Sequence[Beads], starts: Sequence[Array]) -> Beads:
    spans = [path.spans + start for path, start in zip(paths, starts, strict=True)]
    return Beads(np.vstack(spans), np.concatenate([path.chances for path in paths]))


def _bounds(documents: Iterable[Sequence[Unpaired]]) -> Iterator[tuple[int, int]]:
    return pairwise(accumulate(map(len, documents), initial=0))


def find_beads(bitexts: Sequence[Bitext], dictionary: Dictionary | None = None) -> list[Beads]:
    """Find the best path through each document and its translation."""
    sources, targets = ([one[side] for one in bitexts] for side in (0, 1))
    if not (any(sources) and any(targets)):
        return [_left_out(len(source), len(target)) for source, target in bitexts]
    stems, landmarks = (Vocabulary(), Vocabulary()), Vocabulary()
    source = side_of(list(chain(*sources)), stems[0], landmarks)
    target = side_of(list(chain(*targets)), stems[1], landmarks)
    known = dictionary(one.text for one in chain(*sources)) if dictionary else ()
    assumed = Counts(*map(np.append, lookalikes(*stems), given(known, *stems)))
    bounds = list(zip(_bounds(sources), _bounds(targets), strict=True))
    starts = [np.repeat([own[0], other[0]], 2) for own, other in bounds]
    parts = [(_part(source, *own), _part(target, *other)) for own, other in bounds]
    path, sizes = _left_out(0, 0), (len(stems[0]), len(stems[1]))
    for _ in progress(range(_ROUNDS), "pairing"):
        sure = path.spans[path.sizes.all(axis=1) & (path.chances > _SURE)]
        lexicon = learn_lexicon(source.stems, target.stems, sure, assumed, sizes)
        habits = learn_habits(source, target, path)
        paths = [_beads(*part, lexicon, habits) for part in parts]
        path = _joined(paths, starts)
    return paths

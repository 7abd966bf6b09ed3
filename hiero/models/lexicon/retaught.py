"""What lessons teach against the lexicon. A translation that follows them has no fault."""

from collections import defaultdict
from collections.abc import Mapping
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hiero.base.arrays import Runs
from hiero.models.lessons.taught import LessonCorpus
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.lexicon.tables import NO_STEM, USUAL_BITS, stem_of

_FREQUENT = 50  # stems
_FEWEST_FREE = 3  # words


class NewUse(NamedTuple):
    """How lessons use a target word for a source stem, where that surprises the lexicon."""

    replaces: bool  # the usual translation; or else it adds to that
    # A frequent word often changes only to suit a new neighbour, as in "an apartment". It then
    # counts only beside those neighbours. If there are none, it counts anywhere.
    beside: frozenset[str] = frozenset()


NewUses = Mapping[str, Mapping[str, NewUse]]  # by source stem and target word
_found = WeakKeyDictionary[LessonCorpus, NewUses]()


def _find(lexicon: Lexicon, taught: LessonCorpus) -> NewUses:
    sources, targets = (
        Runs(side.offsets.copy(), stems.of_symbols(side.tokens["word"]))
        for stems, side in zip((lexicon.source, lexicon.target), taught.corpus, strict=True)
    )
    verdicts, (i, j) = lexicon.judge(sources, np.ones(sources.size, int), targets), taught.links
    replaces, stems = verdicts.source_bits[i] > USUAL_BITS, sources.values[i]
    is_news = replaces | (verdicts.target_bits[j] > USUAL_BITS)
    # A lesson that surprises in most of its words is a free translation, and tells little of each.
    lessons = sources.offsets.searchsorted(i, "right") - 1
    changed, linked = (np.bincount(lessons, one)[lessons] for one in (replaces, stems != NO_STEM))
    is_news &= (changed < _FEWEST_FREE) | (2 * changed <= linked) | (stems >= _FREQUENT)
    # Per new target word: how rare its source is, as a stem's number. One more is never new.
    rarity, is_unknown = np.full(len(targets.values) + 1, -1), stems == NO_STEM
    np.maximum.at(rarity, j, np.where(is_unknown, _FREQUENT, np.where(is_news, stems, -1)))
    found: dict[str, dict[str, NewUse]] = defaultdict(dict)
    for link in np.flatnonzero(is_news).tolist():
        lesson, source, target = taught.places_in_lesson(i[link], j[link])
        words, stem = lesson.target.words, stem_of(lesson.source.words[source])
        beside = frozenset(
            words[target + step]
            for step in (-1, 1)
            if 0 <= target + step < len(words)
            and stem_of(words[target + step])
            and 0 <= stems[link] < min(_FREQUENT, rarity[j[link] + step])
        )
        earlier = found[stem].get(words[target], NewUse(False, beside))
        both = beside | earlier.beside if beside and earlier.beside else frozenset()
        found[stem][words[target]] = NewUse(earlier.replaces or bool(replaces[link]), both)
    return dict(found)


def new_uses(lexicon: Lexicon, taught: LessonCorpus) -> NewUses:
    if (found := _found.get(taught)) is None:
        found = _found[taught] = _find(lexicon, taught) if taught.lessons else {}
    return found

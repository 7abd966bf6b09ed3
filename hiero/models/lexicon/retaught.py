"""What lessons teach against the lexicon. A translation that follows them has no fault."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from hiero.base.arrays import Runs
from hiero.models.lessons.lesson import AlignedLesson
from hiero.models.lessons.taught import LessonCorpus, link_positions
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
_News = list[tuple[str, str, NewUse]]  # of one lesson: each use with its stem and its word
_found = WeakKeyDictionary[LessonCorpus, NewUses]()
# Judging thousands of lessons again after each new one would keep a translator waiting.
_judged = WeakKeyDictionary[Lexicon, dict[int, tuple[AlignedLesson, _News]]]()  # by pair


def _news(lexicon: Lexicon, taught: LessonCorpus, pairs: Sequence[int]) -> list[_News]:
    """Judge some of the lessons, each by itself."""
    runs = (
        Runs(side.offsets.copy(), side.tokens["word"]).select(np.array(pairs))
        for side in taught.corpus
    )
    sources, targets = (
        Runs(own.offsets, stems.of_symbols(own.values))
        for stems, own in zip((lexicon.source, lexicon.target), runs, strict=True)
    )
    chosen = [taught.lessons[pair] for pair in pairs]
    i, j = map(link_positions, ([one.source for one in chosen], [one.target for one in chosen]))
    verdicts = lexicon.judge(sources, np.ones(sources.size, int), targets)
    replaces, stems = verdicts.source_bits[i] > USUAL_BITS, sources.values[i]
    is_news = replaces | (verdicts.target_bits[j] > USUAL_BITS)
    # A lesson that surprises in most of its words is a free translation, and tells little of each.
    lessons = sources.offsets.searchsorted(i, "right") - 1
    changed, linked = (np.bincount(lessons, one)[lessons] for one in (replaces, stems != NO_STEM))
    is_news &= (changed < _FEWEST_FREE) | (2 * changed <= linked) | (stems >= _FREQUENT)
    # Per new target word: how rare its source is, as a stem's number. One more is never new.
    rarity, is_unknown = np.full(len(targets.values) + 1, -1), stems == NO_STEM
    np.maximum.at(rarity, j, np.where(is_unknown, _FREQUENT, np.where(is_news, stems, -1)))
    found: list[_News] = [[] for _ in pairs]
    for link in np.flatnonzero(is_news).tolist():
        lesson = chosen[at := lessons[link]]
        source, target = i[link] - sources.offsets[at], j[link] - targets.offsets[at]
        words, stem = lesson.target.words, stem_of(lesson.source.words[source])
        beside = frozenset(
            words[target + step]
            for step in (-1, 1)
            if 0 <= target + step < len(words)
            and stem_of(words[target + step])
            and 0 <= stems[link] < min(_FREQUENT, rarity[j[link] + step])
        )
        found[at].append((stem, words[target], NewUse(bool(replaces[link]), beside)))
    return found


def _current_news(lexicon: Lexicon, taught: LessonCorpus) -> Iterator[tuple[str, str, NewUse]]:
    earlier, lessons, pairs = _judged.get(lexicon, {}), taught.lessons, taught.current_pairs
    known = {at: earlier[at] for at in pairs if at in earlier and earlier[at][0] is lessons[at]}
    if fresh := [pair for pair in pairs if pair not in known]:
        for pair, news in zip(fresh, _news(lexicon, taught, fresh), strict=True):
            known[pair] = lessons[pair], news
    _judged[lexicon] = known
    return (use for pair in pairs for use in known[pair][1])


def _find(lexicon: Lexicon, taught: LessonCorpus) -> NewUses:
    found: dict[str, dict[str, NewUse]] = defaultdict(dict)
    for stem, word, use in _current_news(lexicon, taught):
        if (earlier := found[stem].setdefault(word, use)) != use:
            both = use.beside | earlier.beside if use.beside and earlier.beside else frozenset()
            found[stem][word] = NewUse(earlier.replaces or use.replaces, both)
    return dict(found)


def new_uses(lexicon: Lexicon, taught: LessonCorpus) -> NewUses:
    if (found := _found.get(taught)) is None:
        found = _found[taught] = _find(lexicon, taught)
    return found

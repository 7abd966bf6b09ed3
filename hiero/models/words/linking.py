"""Counting what each source word of an aligned corpus is linked to."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs, distinct
from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.models.array_files import packed_words
from hiero.models.extraction.aligned import read_linked_text
from hiero.models.words.cutting import is_later_part, joined, whole_words
from hiero.models.words.spelling import is_spelt
from hiero.models.words.translations import Counted, WordLinks
from hiero.text.corpus.vocabulary import Vocabulary

_LONGEST_PHRASE = 4  # words
_MOST_PHRASES = 20  # of one source word
_LOW = 2**32 - 1
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Side(NamedTuple):
    words: list[str]  # by their ids
    text: Runs  # per sentence: ids
    linked: Array  # per link: its place in `text.values`


class LinkedCorpus(NamedTuple):
    """Its links are sorted by their source, and join only words of letters."""

    source: Side
    target: Side


def _with_whole_words(source: Side, target: Side) -> tuple[Side, Side]:
    """Join the source's parts again. A word has the links of all its parts."""
    words, ids = Vocabulary(), source.text.values
    tokens = (source.words[at] for at in ids.tolist())
    text = np.array([words[joined(parts)] for parts in whole_words(tokens)], np.int32)
    owners = np.cumsum(~np.array(list(map(is_later_part, source.words)))[ids]) - 1
    offsets = np.append(owners, len(text))[source.text.offsets]
    keys = distinct(owners[source.linked] << 32 | target.linked)
    return Side(list(words), Runs(offsets, text), keys >> 32), target._replace(linked=keys & _LOW)


def read_linked_corpus(paths: tuple[PathLike, PathLike, PathLike], is_cut: bool) -> LinkedCorpus:
    """Read a source, a target and their links. `is_cut` tells if the source has parts of words."""
    vocabularies = Vocabulary(), Vocabulary()
    texts, ends = read_linked_text(paths, vocabularies)[1]
    source, target = (
        Side(list(words), Runs(text.offsets, text.words), places.astype(np.int64))
        for words, text, places in zip(vocabularies, texts, ends, strict=True)
    )
    sides = _with_whole_words(source, target) if is_cut else (source, target)
    is_kept = np.ones(len(sides[0].linked), bool)
    for words, text, linked in sides:
        is_kept &= np.array(list(map(is_spelt, words)))[text.values[linked]]
    return LinkedCorpus._make(side._replace(linked=side.linked[is_kept]) for side in sides)


def _without_case(words: Sequence[str], uses: Array) -> tuple[list[str], Array]:
    """Number some uses of words anew, whatever their case. Lists each one's usual spelling too."""
    lower, usual, ids = Vocabulary(), list[str](), np.zeros(len(words), np.int64)
    counts = np.bincount(uses)
    for word in np.argsort(-counts, kind="stable")[: np.count_nonzero(counts)].tolist():
        ids[word] = lower[words[word].lower()]
        usual += [words[word]] * (len(lower) > len(usual))
    return usual, ids[uses]


def _uses(corpus: LinkedCorpus) -> tuple[Array, Runs, Array]:
    """Per linked use of a source word: its id, its phrase, and its share in that phrase's words."""
    source, target = corpus
    places, starts = np.unique(source.linked, return_index=True)
    phrases = Runs(np.append(starts, len(target.linked)), target.text.values[target.linked])
    shares = phrases._replace(values=1 / np.bincount(target.linked)[target.linked]).sums()
    short = np.flatnonzero(phrases.lengths <= _LONGEST_PHRASE)
    return (
        source.text.values[places[short]],
        phrases.select(short),
        (shares / phrases.lengths)[short],
    )


def count_links(corpus: LinkedCorpus) -> WordLinks:
    words, uses, shares = _uses(corpus)
    sources, words = _without_case(corpus.source.words, words)
    bounds = np.arange(len(sources) + 1)
    hashes = np.zeros(uses.size, np.uint64)
    for place in range(_LONGEST_PHRASE):
        longer = np.flatnonzero(uses.lengths > place)
        ids = uses.values[uses.offsets[longer] + place].astype(np.uint64)
        hashes[longer] = (hashes[longer] + ids + np.uint64(1)) * _MIXER
    _, firsts, phrases = np.unique(hashes, return_index=True, return_inverse=True)
    pairs, which = np.unique(words << 32 | phrases, return_inverse=True)
    counts = np.bincount(which, shares, len(pairs))
    order = np.lexsort((-counts, pairs >> 32))
    ranks = Runs((pairs >> 32).searchsorted(bounds), order).places
    order = order[ranks < _MOST_PHRASES]
    kept, linked = np.unique(pairs[order] & _LOW, return_inverse=True)
    texts = [
        " ".join([corpus.target.words[word] for word in uses.run(use).tolist()])
        for use in firsts[kept].tolist()
    ]
    totals = np.bincount(phrases, shares, len(firsts))[kept]
    offsets = (pairs[order] >> 32).searchsorted(bounds)
    return WordLinks(
        Counted(packed_words(sources), np.bincount(words).astype(np.float32)),
        Counted(packed_words(texts), totals.astype(np.float32)),
        Runs(offsets, linked.astype(np.int32)),
        counts[order].astype(np.float32),
    )

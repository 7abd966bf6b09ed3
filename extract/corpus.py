"""An aligned corpus as flat arrays, with all that can be known per word before any rule is."""

from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, kernel, wide

from .syntax import Constituents, node_distances


class Text(NamedTuple):
    """Sentences as word ids. Sentence s is `words[offsets[s]:offsets[s + 1]]`."""

    words: Array
    offsets: Array


# All that rules need of a word stands together, since rules visit the corpus at random.
# `lexical` is log10 of its factor in a lexical weight: no link leaves a rule, so a word has the
# same factor in every rule that keeps it (Koehn, Och and Marcu 2003). Bit b of `links` stands
# for a link to position `first_link + b`; the top bit also for any link beyond it.
TOKEN = np.dtype([("word", "i4"), ("lexical", "f4"), ("first_link", "u4"), ("links", "u4")])
_TOP_BIT = 31


class Side(NamedTuple):
    """One language of the corpus. Positions count from the start of the corpus."""

    tokens: Array
    offsets: Array
    distances: Array  # [position, length - 1]: see `syntax.py`; no rows without trees


class Corpus(NamedTuple):
    source: Side
    target: Side


def _lexical_factors(words: Array, linked: Array, counts: Array, given: Array) -> Array:
    """Mean w(word | given word) over each position's links, or w(word | NULL) without any."""
    size = len(words)
    fertility = np.bincount(linked, minlength=size)
    factors = np.bincount(linked, counts / given, minlength=size) / np.maximum(fertility, 1)
    unaligned = words[fertility == 0]
    factors[fertility == 0] = np.bincount(unaligned)[unaligned] / max(len(unaligned), 1)
    return np.log10(factors)


def _totals(words: Array, linked: Array) -> Array:
    """Per link: how often its word on this side is linked, NULL included."""
    uses = np.maximum(np.bincount(linked, minlength=len(words)), 1)
    return np.bincount(words, uses)[words[linked]]


@kernel
def _add_links(tokens: Array, own: Array, others: Array) -> None:
    """Record each link in its word's token. Each word's links must come in rising order."""
    for index in range(len(own)):
        token = tokens[own[index]]
        if not token.links:
            token.first_link = others[index]
        token.links |= 1 << min(wide(others[index]) - token.first_link, _TOP_BIT)


def read_only(array: Array) -> Array:
    """A read-only view, so that Numba compiles once for mapped arrays and those in memory."""
    view = np.asarray(array).view()
    view.flags.writeable = False
    return view


def linked_tokens(words: Array, lexical: Array, own: Array, others: Array) -> Array:
    """One side's tokens. Each link joins a position in `own` with that in `others`."""
    tokens = np.zeros(len(words), TOKEN)
    tokens["word"], tokens["lexical"] = words, lexical
    _add_links(tokens, own, others)
    return tokens


def build_corpus(
    source: Text,
    target: Text,
    links: tuple[Array, Array],
    trees: tuple[Constituents | None, Constituents | None],
    max_phrase: int,
) -> Corpus:
    """Put an aligned corpus together, with each word's links and lexical factor.

    `links` are source and target positions in the corpus, sorted and without repeats.
    """
    pairs = source.words[links[0]].astype(np.int64) << 32 | target.words[links[1]]
    distinct, counts = np.unique(pairs, return_counts=True)
    counts = counts[np.searchsorted(distinct, pairs)]
    del pairs
    sides = []
    for this, (text, other) in enumerate([(source, target), (target, source)]):
        given = _totals(other.words, links[1 - this])
        lexical = _lexical_factors(text.words, links[this], counts, given)
        tokens = linked_tokens(text.words, lexical, links[this], links[1 - this])
        distances = node_distances(text.offsets, trees[this], max_phrase)
        sides.append(Side(*map(read_only, (tokens, text.offsets, distances))))
    return Corpus(*sides)

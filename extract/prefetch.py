"""Asking for memory a few steps before it is needed: rules visit the corpus at random."""

from hiero.base.jit import Record, fetch_row, inline, wide

from .corpus import Corpus, Side

AHEAD = 12  # occurrences between `fetch_ahead` and use


@inline
def fetch_side(side: Side, extent: Record) -> None:
    fetch_row(side.tokens, extent.start)
    fetch_row(side.tokens, wide(extent.start) + (extent.length >> 1))
    fetch_row(side.tokens, wide(extent.start) + extent.length - 1)


@inline
def fetch_ahead(corpus: Corpus, occurrence: Record) -> None:
    """Start loading an occurrence's words, so that they have arrived when its turn comes."""
    fetch_side(corpus.source, occurrence.source)
    fetch_side(corpus.target, occurrence.target)

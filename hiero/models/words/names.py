"""Telling names from other new words. A *name* is any word that translators carry over."""

from hiero.models.words.classifier import slots_of, word_shape
from hiero.text.segments.segment import is_mark

_SHAPE_WEIGHT = 3  # so often its clue is repeated, which lets it be learnt before the letters


def may_open(previous: str | None) -> bool:
    """Whether any word may have a capital after this one, so that a capital says little."""
    return previous is None or (is_mark(previous) and previous not in ",-/(")


def name_clues(word: str, opens: bool) -> list[int]:
    text = f"^{word.lower()}$"
    ngrams = {text[at : at + size] for size in (1, 2, 3) for at in range(len(text) - size + 1)}
    return slots_of([*[f"shape {word_shape(word)} {opens}"] * _SHAPE_WEIGHT, *sorted(ngrams)])

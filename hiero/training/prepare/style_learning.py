"""Learning the rest of a side's `Style`, once it is known where its words end."""

from collections import Counter
from collections.abc import Iterable, Sequence

from hiero.text.raw.enclosures import FAMILIES, Enclosing, typed_enclosures
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.text.segments.segment import Token
from hiero.training.prepare.casing_learning import CaseCounter
from hiero.training.prepare.spacing_learning import SpacingCounter

_LEAST_SHARE = 0.005  # of the quotes, or of the brackets; a rarer pair is no habit


def _pairs_of_marks(tokens: Sequence[Token]) -> list[str]:
    if not any(token.word in FAMILIES for token in tokens):
        return []
    return [tokens[start].word + tokens[end].word for start, end in typed_enclosures(tokens)]


def _enclosing(pairs: Counter[str]) -> Enclosing:
    totals = Counter(FAMILIES[pair[0]] for pair in pairs.elements())
    counted = pairs.most_common()
    usual = [pair for pair, count in counted if count >= _LEAST_SHARE * totals[FAMILIES[pair[0]]]]
    return Enclosing(usual, is_learnt=True)


def learn_style(segmenter: Segmenter, lines: Iterable[str], with_spacing: bool) -> Style:
    """Learn a side's casing, and if asked its spacing and marks, which only output needs.

    `segmenter` has the side's `Splitting`.
    """
    cases, spaces = CaseCounter(), SpacingCounter(segmenter.style.splitting.presegmented)
    pairs = Counter[str]()
    for segment in map(segmenter.as_typed, lines):
        cases.add(segment)
        if with_spacing:
            spaces.add(segment)
            pairs.update(_pairs_of_marks(segment.tokens))
    enclosing = _enclosing(pairs) if with_spacing else Enclosing()
    return Style(segmenter.style.splitting, cases.casing(), spaces.spacing(), enclosing)

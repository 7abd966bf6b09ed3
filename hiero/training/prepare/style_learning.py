"""Learning the rest of a side's `Style`, once it is known where its words end."""

from collections.abc import Iterable
from dataclasses import replace

from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.training.prepare.casing_learning import CaseCounter
from hiero.training.prepare.spacing_learning import SpacingCounter


def learn_style(segmenter: Segmenter, lines: Iterable[str], with_spacing: bool) -> Style:
    """Learn a side's casing, and its spacing if asked: only a side that is written needs that.

    `segmenter` has the side's `Splitting`.
    """
    cases, spaces = CaseCounter(), SpacingCounter(segmenter.style.splitting.presegmented)
    for segment in map(segmenter.as_typed, lines):
        cases.add(segment)
        if with_spacing:
            spaces.add(segment)
    return replace(segmenter.style, casing=cases.casing(), spacing=spaces.spacing())

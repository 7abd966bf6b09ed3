"""Learning the rest of a side's `Style`, once it is known where its words end."""

from collections.abc import Iterable
from dataclasses import replace

from hiero.corpus.casing_learning import CaseCounter
from hiero.corpus.spacing_learning import SpacingCounter
from hiero.segments.segmenter import Segmenter
from hiero.segments.style import Style


def learn_style(segmenter: Segmenter, lines: Iterable[str], with_spacing: bool) -> Style:
    """`segmenter` has the side's `Splitting`. Only a side that is written needs its spacing."""
    cases, spaces = CaseCounter(), SpacingCounter(segmenter.style.splitting.presegmented)
    for segment in map(segmenter.as_typed, lines):
        cases.add(segment)
        if with_spacing:
            spaces.add(segment)
    return replace(segmenter.style, casing=cases.casing(), spacing=spaces.spacing())

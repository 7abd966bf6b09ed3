"""Cutting a translation about where its source was cut, as by a subtitle's cues."""

import unicodedata
from bisect import bisect_left
from collections.abc import Sequence
from itertools import accumulate, pairwise
from typing import NamedTuple

from icu4py.breakers import LineBreaker

from hiero.formats.inline import Pieces, as_pieces, depths
from hiero.text.segments.scripts import is_unspaced

_NEAR = 5  # places on each side of the nearest one that are weighed
_PAUSE = 0.6  # a cut moves by this share of its part's length, to follow a comma or a full stop


class Cut(NamedTuple):
    share: float  # of the text that is before it
    is_pause: bool = False  # whether it follows punctuation


def _is_pause(text: str, place: int) -> bool:
    last = text[max(place - 2, 0) : place].rstrip()[-1:]
    return bool(last) and unicodedata.category(last) in ("Po", "Pe", "Pf")


def cut_like(text: str, place: int) -> Cut:
    return Cut(place / max(len(text), 1), _is_pause(text, place))


def joint(left: str, right: str) -> str:
    """Say what a line break within a sentence stands for: a space, unless the script has none."""
    ends = left[-1:], right[:1]
    is_wide = all(one and unicodedata.east_asian_width(one) in "WF" for one in ends)
    return "" if is_wide and any(map(is_unspaced, ends)) else " "


def _places(text: str) -> list[int]:
    """Find where a line may break between two words."""
    ends = accumulate(map(len, LineBreaker(text.encode(errors="replace").decode(), "")))
    return [at for at in ends if at < len(text) and (text[at - 1] == " " or is_unspaced(text[at]))]


def _chosen(text: str, places: list[int], cuts: Sequence[Cut], are_distinct: bool) -> list[int]:
    found, first = [], 0
    shares = [0.0, *(cut.share for cut in cuts), 1.0]
    for number, cut in enumerate(cuts):
        end = len(places) - (len(cuts) - 1 - number) * are_distinct
        room = min(shares[number + 1] - shares[number], shares[number + 2] - shares[number + 1])
        wanted, pull = cut.share * len(text), _PAUSE * room * len(text) * cut.is_pause
        middle = bisect_left(places, wanted, first, end)
        _, best = min(
            (abs(places[at] - wanted) - pull * _is_pause(text, places[at]), at)
            for at in range(max(first, middle - _NEAR), min(end, middle + _NEAR))
        )
        found.append(places[best])
        first = best + are_distinct
    return found


def spread(pieces: Pieces, cuts: Sequence[Cut], keeps_pairs: bool = False) -> list[Pieces]:
    """Cut a text between words, into one part more than there are cuts.

    With `keeps_pairs`, no cut is within a pair of codes, and a part may be empty. Without it, the
    last parts are empty only if there are too few words.
    """
    if not cuts:
        return [pieces]
    # One unit for each letter and code. A code counts as a letter, which hugs its word.
    units: Pieces = [unit for one in pieces for unit in (one if isinstance(one, str) else [one])]
    text = "".join(unit if isinstance(unit, str) else "x" for unit in units)
    places = _places(text)
    if keeps_pairs:
        levels = list(depths(units))
        outside = (at for at in places if not (levels[at - 1] and levels[at]))
        chosen = _chosen(text, [0, *outside, len(text)], cuts, are_distinct=False)
    else:
        chosen = _chosen(text, places, cuts[: len(places)], are_distinct=True)
        chosen += [len(text)] * (len(cuts) - len(chosen))
    return [as_pieces(units[start:end]) for start, end in pairwise([0, *chosen, len(text)])]

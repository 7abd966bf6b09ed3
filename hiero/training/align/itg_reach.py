"""Which word alignments an inversion transduction grammar can reach (Wellington et al. 2006).

Words that links connect form a *unit*. Words without a link can go anywhere, so they are ignored.
"""

from collections.abc import Collection, Sequence
from enum import Enum

from hiero.base.errors import HieroError
from hiero.base.lines import PathLike, name_of
from hiero.text.corpus.links import Link, read_gold_links

_EXAMPLES = 3
_Box = tuple[int, int, int, int]  # the first and the last word in the source, and in the target


class Reach(Enum):
    BY_WORDS = "reached with one word a side in each leaf"
    BY_PHRASES = "reached only with phrases as leaves"
    SPLIT = "not reached: other linked words stand within a unit"
    INSIDE_OUT = "not reached: the units' order is inside out, as in 2 4 1 3"


def _units(links: Collection[Link]) -> list[set[Link]]:
    units: list[set[Link]] = []
    for link in links:
        touched = [one for one in units if any(i == link[0] or j == link[1] for i, j in one)]
        units = [one for one in units if one not in touched] + [{link}.union(*touched)]
    return units


def _is_binary(boxes: Sequence[_Box]) -> bool:
    """Whether joining neighbours, straight or inverted, makes one box (Zhang et al. 2006)."""
    stack: list[tuple[int, int]] = []
    for _, _, first, last in sorted(boxes):
        low, high = first, last
        while stack and (stack[-1][1] + 1 == low or high + 1 == stack[-1][0]):
            other = stack.pop()
            low, high = min(low, other[0]), max(high, other[1])
        stack.append((low, high))
    return len(stack) <= 1


def reach_of(links: Collection[Link]) -> Reach:
    ranks = [
        {at: rank for rank, at in enumerate(sorted({one[side] for one in links}))}
        for side in (0, 1)
    ]
    units, boxes = _units(links), list[_Box]()
    for unit in units:
        sources, targets = ({ranks[side][link[side]] for link in unit} for side in (0, 1))
        if any(max(words) - min(words) >= len(words) for words in (sources, targets)):
            return Reach.SPLIT
        boxes.append((min(sources), max(sources), min(targets), max(targets)))
    if not _is_binary(boxes):
        return Reach.INSIDE_OUT
    return Reach.BY_WORDS if len(units) == len(links) else Reach.BY_PHRASES


def reach_report(path: PathLike) -> list[str]:
    """Count a file's alignments of each kind. Only sure links count."""
    lines: dict[Reach, list[int]] = {kind: [] for kind in Reach}
    for number, (sure, _) in enumerate(read_gold_links(path), 1):
        if sure:
            lines[reach_of(sure)].append(number)
    if not (total := sum(map(len, lines.values()))):
        raise HieroError(f"{name_of(path)} holds no links")
    reached = len(lines[Reach.BY_WORDS]) + len(lines[Reach.BY_PHRASES])
    report = [f"An ITG reaches {reached:,} of {total:,} alignments: {reached / total:.1%}"]
    for kind, own in lines.items():
        examples = f" (line {', '.join(map(str, own[:_EXAMPLES]))})" * bool(own)
        report.append(f"{len(own) / total:7.1%}  {kind.value}{examples}")
    return report

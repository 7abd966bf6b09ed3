"""Which pairs of a corpus to train on, and which to hold out as a dev set."""

import random
from collections.abc import Callable, Sequence

from hiero.base.errors import log
from hiero.base.settings import TextSettings
from hiero.training.collection import Collection

_HELD_OUT_SHARE, _HELD_OUT_MOST = 10, 1000  # one source in ten, up to this many


def usable_pairs(
    corpus: Collection, lengths: Sequence[tuple[int, int]], settings: TextSettings
) -> list[int]:
    """The pairs to keep, given the lengths of their sides."""
    reasons: dict[str, Callable[[int, int], bool]] = {
        f"pairs over {settings.max_length} words are dropped": lambda short, long: (
            long > settings.max_length
        ),
        "pairs with an empty side are dropped": lambda short, long: short == 0,
        f"pairs with one side over {settings.max_ratio:g} times the other are dropped": (
            lambda short, long: long > settings.max_ratio * short
        ),
    }
    sizes = list(map(sorted, lengths))
    kept = list(range(len(sizes)))
    for reason, is_bad in reasons.items():
        corpus.warn((index for index in kept if is_bad(*sizes[index])), reason)
        kept = [index for index in kept if not is_bad(*sizes[index])]
    return kept


def held_out_count(sources: int) -> int:
    return max(1, min(sources // _HELD_OUT_SHARE, _HELD_OUT_MOST))


def hold_out(name: str, sources: Sequence[str], kept: list[int]) -> tuple[list[int], list[int]]:
    """The pairs to train on, and those of a dev set. No source is in both, or dev would flatter."""
    keys = {index: " ".join(sources[index].casefold().split()) for index in kept}
    firsts = sorted({key: index for index, key in reversed(keys.items())}.values())
    if len(firsts) == 1:
        log.warning("%s has only one distinct source, so its dev score means nothing", name)
        return kept[1:], kept[:1]
    chosen = sorted(random.Random(0).sample(firsts, held_out_count(len(firsts))))
    held = {keys[index] for index in chosen}
    return [index for index in kept if keys[index] not in held], chosen

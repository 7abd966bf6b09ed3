"""What the reordering model sees of a source sentence: its words, and its parse if it has one."""

from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.text.trees.shapes import Shape, families
from hiero.text.trees.tree import split_label

UNKNOWN = 0  # the id of a clue that training met too seldom
WORD_CLUES, TREE_CLUES = 3, 4
_MOST_CHILDREN = 20  # of a node whose children are told apart


class Clues(NamedTuple):
    """A sentence's clues as ids. Position 0 is before its first word, and the last is after it."""

    words: Array  # [position, kind]
    pairs: Array  # [position, position]: how the parse joins the two; no rows without parses


@lru_cache(maxsize=1 << 16)
def _spelling_clues(word: str) -> tuple[str, str, str]:
    lower, case = word.lower(), "A" if word[:1].isupper() else "a"
    return f"word {lower}", f"ending {case} {lower[-3:]}", f"edges {case} {lower[:2]} {lower[-1:]}"


def _add_tree_clues(clues: Clues, shape: Shape, id_of: Callable[[str], int]) -> None:
    """Tell each word its tag, its parent, and the highest nodes that begin and end with it."""
    own, pairs = clues.words[1:, WORD_CLUES:], clues.pairs[1:, 1:]
    for (label, start, end), children in families(shape):
        if not children:
            own[start:end, 0] = id_of(f"tag {label}")
        own[start, 1], own[end - 1, 2] = id_of(f"opens {label}"), id_of(f"closes {label}")
        for child in children:
            if child.end - child.start == 1:
                own[child.start, 3] = id_of(f"parent {label}")
        category = split_label(label)[0]
        for one, other in permutations(children[:_MOST_CHILDREN], 2):
            joint = id_of(f"pair {category} {one.label} {other.label} {one.start < other.start}")
            pairs[one.start : one.end, other.start : other.end] = joint


def clues_of(words: Sequence[str], shape: Shape | None, id_of: Callable[[str], int]) -> Clues:
    """Gather a sentence's clues. `shape` is None without parses, and empty where one has failed."""
    size, has_trees = len(words) + 2, shape is not None
    clues = Clues(
        np.zeros((size, WORD_CLUES + TREE_CLUES * has_trees), np.int32),
        np.zeros((size * has_trees, size), np.int32),
    )
    spellings = [("<s>",) * WORD_CLUES, *map(_spelling_clues, words), ("</s>",) * WORD_CLUES]
    clues.words[:, :WORD_CLUES] = [list(map(id_of, own)) for own in spellings]
    if shape:
        _add_tree_clues(clues, shape, id_of)
    return clues

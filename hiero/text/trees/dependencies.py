"""Dependency trees, and making them projective so that each word's phrase is contiguous.

Words count from 1, and 0 is the root above them. A list by word has an entry for that root too.
"""

from collections.abc import Sequence
from typing import NamedTuple

from hiero.text.trees.tree import safe_label


class Dependency(NamedTuple):
    """A word with its head, as a line of CoNLL-U has it. A tag that is not known is "_"."""

    form: str
    universal_tag: str
    specific_tag: str  # of the language's own treebank
    head: int
    relation: str

    @property
    def tag(self) -> str:
        """The universal tag if there is one, as a label."""
        tag = self.specific_tag if self.universal_tag == "_" else self.universal_tag
        return safe_label(tag) or "X"


def dependents_of(words: Sequence[Dependency]) -> list[list[int]]:
    dependents: list[list[int]] = [[] for _ in range(len(words) + 1)]
    for number, word in enumerate(words, 1):
        dependents[word.head].append(number)
    return dependents


def top_down(dependents: list[list[int]]) -> list[int]:
    order = [0]
    for word in order:
        order += dependents[word]
    return order


def projective(words: Sequence[Dependency]) -> list[list[int]]:
    """List each word's dependents, after lifting those that do not adjoin its phrase.

    Such a dependent goes to its grandparent, and further if need be (Nivre and Nilsson 2005).
    """
    dependents = dependents_of(words)
    left, right = list(range(len(dependents))), list(range(len(dependents)))
    for head in reversed(top_down(dependents)[1:]):
        waiting, dependents[head] = sorted(dependents[head]), []
        outward = [word for word in reversed(waiting) if word < head]
        for word in outward + waiting[len(outward) :]:
            if right[word] + 1 == left[head] or left[word] - 1 == right[head]:
                left[head], right[head] = min(left[head], left[word]), max(right[head], right[word])
                dependents[head].append(word)
            else:
                dependents[words[head - 1].head].append(word)
    return list(map(sorted, dependents))

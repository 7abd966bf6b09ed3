"""Soft constraints from the input's parse (Marton and Resnik 2008; Chiang et al. 2008).

For each label, one feature tells that a rule's span is exactly a constituent with that label, and
another that it crosses one: it holds one of the constituent's ends, and more, but not the other.
"""

from functools import lru_cache

import numpy as np

from hiero.base.jit import Array
from hiero.text.trees.shapes import families
from hiero.text.trees.tree import split_label
from hiero.translation.features.contract import Column, SpanFeature
from hiero.translation.search.search_input import SearchInput

# Each label, with its names in TIGER and in the Chinese Treebank. XP is any other phrase.
_LABELS = {
    "S": ("IP", "SQ", "SINV"),
    "SBAR": ("CP", "SBARQ"),
    "VP": ("VZ",),
    "NP": ("NML", "NX", "PN", "MPN", "WHNP"),
    "PP": ("LCP", "DNP", "WHPP"),
    "ADJP": ("AP",),
    "ADVP": ("AVP",),
    "XP": (),
}
_PLACES = {
    name: at for at, (label, names) in enumerate(_LABELS.items()) for name in (label, *names)
}
_KINDS = {"Match": (0.1, "is"), "Cross": (-0.1, "crosses")}


@lru_cache(maxsize=1 << 12)
def _place_of(label: str) -> int:
    """A coordination, such as CNP, counts as what it joins."""
    category = split_label(label)[0]
    return _PLACES.get(category, _PLACES.get(category.removeprefix("C"), _PLACES["XP"]))


class Constituents(SpanFeature):
    columns = tuple(
        Column(f"{kind}{label}", start, f"1 if its span {verb} a node {label}", "constituents")
        for kind, (start, verb) in _KINDS.items()
        for label in _LABELS
    )

    def values(self, source: SearchInput) -> Array:
        size = len(source.tokens) + 1
        values = np.zeros((size, size, len(_KINDS), len(_LABELS)), bool)
        for (label, start, end), children in families(source.shape):
            if children and label != "ROOT":
                matches, crossings = np.moveaxis(values[..., _place_of(label)], 2, 0)
                matches[start, end] = True
                crossings[:start, start + 1 : end] = crossings[start + 1 : end, end + 1 :] = True
        return values.reshape(size, size, -1)

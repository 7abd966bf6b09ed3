"""The other forms of a target word that the corpus has."""

from collections.abc import Iterator

from hiero.models.words.edits import edit_between
from hiero.models.words.table import WordTable

_LOOKED_AT, _LEAST_LIKENESS = 30, 0.1
_LONGEST_EDIT = 4  # letters
_LEAST_PAIRS = 3  # that an edit must relate, this one among them


def other_forms(table: WordTable, word: str) -> Iterator[str]:
    """Yield the target words that differ from this one by a regular edit. All are in lower case."""
    targets = table.targets
    for other, _ in targets.nearest(word, _LOOKED_AT, _LEAST_LIKENESS):
        edit = edit_between(word, other)
        if (
            edit
            and 0 < edit.size <= _LONGEST_EDIT
            and len(targets.edits.pairs(edit)) >= _LEAST_PAIRS
        ):
            yield other

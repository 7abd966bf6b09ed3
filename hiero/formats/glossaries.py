"""A glossary as a program gives it: a mapping, or a file."""

from collections.abc import Mapping, Sequence

from hiero.base.errors import HieroError
from hiero.base.lines import PathLike, split_tokens
from hiero.text.languages import LanguagePair

Entries = PathLike | Mapping[str, str | Sequence[str]]


def glossary_entries(
    glossary: Entries | None, languages: LanguagePair = (None, None)
) -> list[tuple[str, str]]:
    """Source and target terms, from a mapping or from a file."""
    if glossary is None:
        return []
    if isinstance(glossary, Mapping):
        entries = [
            (source, target)
            for source, targets in glossary.items()
            for target in ([targets] if isinstance(targets, str) else targets)
        ]
        if not all(split_tokens(side) for entry in entries for side in entry):
            raise HieroError("a glossary term is empty; each needs a source and a target")
        return entries
    from hiero.formats.terms import read_terms  # its libraries take time to load

    return read_terms([glossary], languages)

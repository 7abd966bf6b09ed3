"""Terms that must be translated as listed."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

from hiero.errors import HieroError, error_at
from hiero.text import Lines, PathLike, split_tokens

Words = tuple[str, ...]
Entries = PathLike | Mapping[str, str | Sequence[str]]


class Term(NamedTuple):
    """Source words that the search treats as one word with only these translations."""

    words: Words
    targets: tuple[Words, ...]


Unit = str | Term


def words_of(unit: Unit) -> Words:
    return unit.words if isinstance(unit, Term) else (unit,)


def _unquoted(cell: str) -> str:
    """A cell without the quoting that spreadsheets add."""
    quoted = re.fullmatch(r'"((?:[^"]|"")+)"', cell)
    return quoted[1].replace('""', '"') if quoted and split_tokens(quoted[1]) else cell


def glossary_entries(glossary: Entries | None) -> list[tuple[str, str]]:
    """Source and target terms, from a mapping or from a file of two tab-separated columns."""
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
    lines, entries = Lines(glossary), []
    for number, line in enumerate(lines, 1):
        fields = [_unquoted(field) for field in line.split("\t") if split_tokens(field)]
        if len(fields) == 2:
            entries.append((fields[0], fields[1]))
        elif fields and not line.startswith("#"):
            cause = "expected a source term, a tab and a target term; give each target its own line"
            raise error_at(lines.name, number, cause)
    return entries


class Glossary:
    """`key` maps a source word to the form in which it is compared. Exact matches come first."""

    def __init__(
        self,
        entries: Iterable[tuple[Sequence[str], Sequence[str]]],
        key: Callable[[str], str] = str,
    ) -> None:
        self._key = key
        self._targets: dict[Words, dict[Words, None]] = {}
        self._exact: dict[Words, dict[Words, None]] = {}
        for source, target in entries:
            self._targets.setdefault(tuple(map(key, source)), {})[tuple(target)] = None
            self._exact.setdefault(tuple(source), {})[tuple(target)] = None
        self._lengths = sorted({len(source) for source in self._targets} - {0}, reverse=True)

    def mark(self, words: Sequence[str]) -> list[Unit]:
        """The words with each term as one unit. Of overlapping terms the longest wins."""
        if not self._lengths:
            return list(words)
        keys = tuple(map(self._key, words))
        units: list[Unit | None] = list(words)
        for length in self._lengths:
            for start in range(len(words) - length + 1):
                span = slice(start, start + length)
                targets = self._targets.get(keys[span])
                if targets and all(isinstance(unit, str) for unit in units[span]):
                    targets = self._exact.get(tuple(words[span]), targets)
                    units[span] = [Term(tuple(words[span]), tuple(targets)), *[None] * (length - 1)]
        return [unit for unit in units if unit is not None]


GlossaryLike = Entries | Glossary


def tokenized_glossary(glossary: GlossaryLike | None) -> Glossary:
    if isinstance(glossary, Glossary):
        return glossary
    entries = glossary_entries(glossary)
    return Glossary((split_tokens(source), split_tokens(target)) for source, target in entries)

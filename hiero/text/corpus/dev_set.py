"""Source lines with their references, to tune or test on."""

from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from hiero.base.errors import HieroError
from hiero.base.lines import Lines, PathLike, match_lengths, name_of
from hiero.text.corpus.parallel import read_parallel
from hiero.text.trees.streaming import numbered_inputs


@dataclass(frozen=True)
class DevSet:
    name: str
    source: list[str]
    references: list[list[str]]  # each has a line for each of the source
    trees: PathLike | None = None  # of the source, for preordering


def read_dev_set(
    source: PathLike,
    references: Sequence[PathLike],
    trees: PathLike | None = None,
    is_parsed: bool = False,
) -> DevSet:
    """Read a dev or test set.

    Without references, the source file holds both sides. With `is_parsed`, it holds trees.
    """
    if references:
        texts = {path: list(Lines(path)) for path in dict.fromkeys([source, *references])}
        if is_parsed:
            texts[source] = [
                text for _, text in numbered_inputs(texts[source], name_of(source), True)
            ]
        match_lengths(*((name_of(path), lines) for path, lines in texts.items()))
        lines, targets = texts[source], [texts[path] for path in references]
    else:
        corpus = read_parallel(source, None)
        lines, targets = corpus.source, [corpus.target]
    if not any(map(str.strip, lines)):
        raise HieroError(f"{name_of(source)}: a dev set needs a sentence and a reference")
    return DevSet(name_of(source), lines, targets, trees)


class DevFiles(NamedTuple):
    source: str | Path
    references: Sequence[str | Path]
    trees: str | Path | None

    @property
    def paths(self) -> list[str | Path | None]:
        return [self.source, *self.references, self.trees]

    def read(self) -> DevSet:
        return read_dev_set(*self)

"""Word alignments: lines of `i-j`, source position first, from 0."""

import re
from collections.abc import Iterable, Iterator
from itertools import pairwise, repeat
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from hiero.base.errors import error_at, quote
from hiero.base.lines import Lines, PathLike, require_same_length, split_tokens

Link = tuple[int, int]
_LINK = r"\d{1,9}+-\d{1,9}+"
_LINKS = re.compile(rf"(?:\s*+{_LINK}(?!\S))*+\s*+", re.ASCII)


class Links(NamedTuple):
    """All links of a corpus, in the order of their sentences."""

    name: str
    size: int  # sentences
    sentences: NDArray[np.int32]
    sources: NDArray[np.int32]
    targets: NDArray[np.int32]

    def by_sentence(self) -> Iterator[list[Link]]:
        """Each sentence's links, sorted and without repeats."""
        bounds = np.searchsorted(self.sentences, np.arange(self.size + 1)).tolist()
        for start, end in pairwise(bounds):
            pairs = zip(
                self.sources[start:end].tolist(), self.targets[start:end].tolist(), strict=True
            )
            yield sorted(set(pairs))

    def checked(self, text: str, source: Iterable[int], target: Iterable[int] | None) -> "Links":
        """Refuse links that do not fit the given sentence lengths of the file `text`.

        Links beside an empty side are no error, and are left out.
        """
        widths = np.fromiter(source, np.int32)
        require_same_length({text: len(widths), self.name: self.size})
        heights = np.fromiter(repeat(2**31 - 1) if target is None else target, np.int32, self.size)
        filled = ((widths > 0) & (heights > 0))[self.sentences]
        if not filled.all():
            columns = self.sentences[filled], self.sources[filled], self.targets[filled]
            return Links(self.name, self.size, *columns).checked(text, widths, heights)
        widths, heights = widths[self.sentences], heights[self.sentences]

        def fit(sources: NDArray[np.int32], targets: NDArray[np.int32]) -> NDArray[np.bool_]:
            return (sources >= 0) & (sources < widths) & (targets >= 0) & (targets < heights)

        fitting = fit(self.sources, self.targets)
        if fitting.all():
            return self
        mend = "align the same tokens that you give here"
        if fit(self.sources - 1, self.targets - 1).all():
            mend = "the file looks 1-based, but positions count from 0"
        elif fit(self.targets, self.sources).all():
            mend = "the file looks target-first, but links are source-target"
        bad = fitting.argmin()
        sizes = f"{widths[bad]} source" + ("" if target is None else f" and {heights[bad]} target")
        cause = f"link {self.sources[bad]}-{self.targets[bad]} is out of range for {sizes} words"
        raise error_at(self.name, int(self.sentences[bad]) + 1, f"{cause}; {mend}")


def read_links(path: PathLike) -> Links:
    lines, counts, parts = Lines(path), list[int](), [np.empty(0, np.int32)]
    for block in lines.blocks():
        text = "\n".join(block)
        if not _LINKS.fullmatch(text):
            for number, line in enumerate(block, len(counts) + 1):
                for token in split_tokens(line):
                    if not re.fullmatch(_LINK, token, re.ASCII):
                        cause = f"{quote(token)} is not a link; write links as 0-0 1-2"
                        raise error_at(lines.name, number, cause)
        counts += [line.count("-") for line in block]
        if "-" in text:
            parts.append(np.fromstring(text.replace("-", " "), np.int32, sep=" "))
    numbers = np.concatenate(parts)
    sentences = np.repeat(np.arange(len(counts), dtype=np.int32), np.array(counts, np.int64))
    return Links(lines.name, len(counts), sentences, numbers[::2], numbers[1::2])


def read_gold_links(path: PathLike) -> Iterator[tuple[set[Link], set[Link]]]:
    """Yield each line's sure links, i-j, and its possible ones, i-j-P."""
    lines = Lines(path)
    for number, line in enumerate(lines, 1):
        sure, possible = set[Link](), set[Link]()
        for token in split_tokens(line):
            if not (match := re.fullmatch(r"([0-9]{1,9})-([0-9]{1,9})(-P)?(?:-S)?", token)):
                cause = f"{quote(token)} is not a link such as 0-1 or 0-1-P"
                raise error_at(lines.name, number, cause)
            (possible if match[3] else sure).add((int(match[1]), int(match[2])))
        yield sure, possible


def format_links(links: Iterable[Link]) -> str:
    return " ".join([f"{source}-{target}" for source, target in links])

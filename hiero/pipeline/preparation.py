"""The first stage: a user's corpus as clean tokens, with its links and trees kept in step."""

import random
import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, chain
from pathlib import Path
from typing import Any

from hiero.corpus.casing import Truecaser, count_inner_words, mostly_capitalized
from hiero.corpus.compounds import Splitter
from hiero.corpus.links import Link, format_links, read_links
from hiero.corpus.parallel import read_parallel
from hiero.corpus.raw import Tokenizer, warn_if_unsegmented
from hiero.errors import HieroError, error_at, warn_lines
from hiero.files import write_lines
from hiero.pipeline.config import DataFiles, TextSettings
from hiero.progress import progress
from hiero.text import Lines, PathLike, split_tokens
from hiero.trees.matching import matched_trees
from hiero.trees.tree import Tree
from hiero.trees.treebank import read_treebank

_HELD_OUT_SHARE, _HELD_OUT_MOST = 10, 1000  # one pair in ten, up to this many
Words = list[str]


def language_of(path: str | None) -> str | None:
    """The code in a name such as train.de or train.de.gz."""
    match = re.search(r"\.(?!gz$|xz$)([a-z]{2})(\.txt)?(\.gz|\.bz2|\.xz)?$", path or "")
    return match[1] if match else None


def write_counts(path: Path, counts: Mapping[str, int]) -> None:
    write_lines(path, [f"{word}\t{count}" for word, count in counts.items()])


def read_counts(path: PathLike) -> dict[str, int]:
    file, counts = Lines(path), {}
    for number, line in enumerate(file, 1):
        word, _, count = line.partition("\t")
        if not re.fullmatch("[1-9][0-9]{0,15}", count):
            raise error_at(file.name, number, "this file is damaged; train the model again")
        counts[word] = int(count)
    return counts


def tokenize(lines: Iterable[str], settings: TextSettings, language: str | None) -> Iterable[Words]:
    split = split_tokens if settings.tokenized else Tokenizer(language).tokenize
    return map(split, progress(lines, "tokenising"))


@dataclass
class _Side:
    lines: list[str]  # as given
    words: list[Words]
    trees: list[Tree | None] | None


def _read_side(
    name: str, lines: list[str], trees: str | None, settings: TextSettings, language: str | None
) -> _Side:
    warn_if_unsegmented(name, lines)
    shared: dict[str, str] = {}  # one object per distinct word saves most of the memory
    words = [
        list(map(shared.setdefault, found, found)) for found in tokenize(lines, settings, language)
    ]
    if trees is None:
        return _Side(lines, words, None)
    bank, sentences = read_treebank(trees, (name, len(lines))), list(map(" ".join, words))
    return _Side(lines, words, list(matched_trees(bank, sentences, not settings.tokenized)))


def _clean(name: str, sides: Sequence[_Side], settings: TextSettings) -> list[int]:
    """The pairs to keep."""
    reasons: dict[str, Callable[[int, int], bool]] = {
        "pairs with an empty side are dropped": lambda short, long: short == 0,
        f"pairs over {settings.max_length} words are dropped": lambda short, long: (
            long > settings.max_length
        ),
        f"pairs with one side over {settings.max_ratio:g} times the other are dropped": (
            lambda short, long: long > settings.max_ratio * short
        ),
    }
    sizes = [sorted(map(len, pair)) for pair in zip(*(side.words for side in sides), strict=True)]
    kept = list(range(len(sizes)))
    for reason, is_bad in reasons.items():
        warn_lines(name, [index + 1 for index in kept if is_bad(*sizes[index])], reason)
        kept = [index for index in kept if not is_bad(*sizes[index])]
    return kept


def _hold_out(folder: Path, sides: Sequence[_Side], kept: list[int]) -> list[int]:
    """Write a dev set as a user would have given it, and return the pairs that are left."""
    size = max(1, min(len(kept) // _HELD_OUT_SHARE, _HELD_OUT_MOST))
    chosen = sorted(random.Random(0).sample(kept, size))
    for name, side in zip(("source", "target"), sides, strict=True):
        write_lines(folder / f"dev.{name}", [side.lines[index] for index in chosen])
    if (trees := sides[0].trees) is not None:
        write_lines(folder / "dev.trees", [_brackets(trees[index]) for index in chosen])
    return sorted(set(kept) - set(chosen))


def _brackets(tree: Tree | None) -> str:
    return "(())" if tree is None else f"(ROOT {tree})"


def _write_side(
    folder: Path, name: str, side: _Side, kept: list[int], settings: TextSettings
) -> list[list[int]] | None:
    """Returns, if compounds were split, where each old word begins among the new."""
    sentences = [side.words[index] for index in kept]
    if not settings.tokenized:
        write_counts(folder / f"{name}.case", cases := count_inner_words(sentences))
        sentences = list(map(Truecaser(cases), sentences))
    splitter, starts = None, []
    if name == "source":
        write_counts(folder / "source.counts", counts := Counter(chain.from_iterable(sentences)))
        splitter = Splitter(counts) if settings.split_compounds == "always" else None
    for place, index in enumerate(kept if splitter or side.trees else ()):
        groups = [splitter.split(word) if splitter else (word,) for word in sentences[place]]
        sentences[place] = list(chain.from_iterable(groups))
        starts.append([0, *accumulate(map(len, groups))])
        if side.trees and (tree := side.trees[index]):
            tree.replace_words(groups)
    write_lines(folder / name, map(" ".join, sentences))
    if side.trees:
        write_lines(folder / f"{name}.trees", (_brackets(side.trees[index]) for index in kept))
    return starts if splitter else None


def _spread(links: list[Link], starts: list[int]) -> list[Link]:
    """Each part of a compound takes the links of the whole."""
    return sorted((part, j) for i, j in links for part in range(starts[i], starts[i + 1]))


def prepare_corpus(folder: Path, data: DataFiles, settings: TextSettings) -> dict[str, Any]:
    assert data.source is not None
    corpus = read_parallel(data.source, data.target)
    name = corpus.source_name
    sides = [
        _read_side(name, corpus.source, data.source_trees, settings, settings.source_language),
        _read_side(
            corpus.target_name, corpus.target, data.target_trees, settings, settings.target_language
        ),
    ]
    links = None if data.alignment is None else read_links(data.alignment)
    if links is not None:
        links = links.checked(name, *(map(len, side.words) for side in sides))
    kept = _clean(name, sides, settings)
    dropped = len(corpus.source) - len(kept)
    if len(kept) < 1 + (data.dev_source is None):
        raise HieroError(f"{name} has {len(kept)} usable sentence pairs, too few to train on")
    if data.dev_source is None:
        kept = _hold_out(folder, sides, kept)
    starts = _write_side(folder, "source", sides[0], kept, settings)
    _write_side(folder, "target", sides[1], kept, settings)
    if links is not None:
        wanted = set(kept)
        used = (found for index, found in enumerate(links.by_sentence()) if index in wanted)
        write_lines(
            folder / "links", map(format_links, map(_spread, used, starts) if starts else used)
        )
    return {
        "pairs": len(kept),
        "dropped": dropped,
        "words": sum(len(sides[0].words[index]) for index in kept),
        "capitalized": not settings.tokenized and mostly_capitalized(sides[1].words),
    }


def prepare_target(lines: Iterable[str], corpus: Path, settings: TextSettings) -> Iterable[Words]:
    """More target text in the form that the prepared corpus in `corpus` has."""
    words = tokenize(lines, settings, settings.target_language)
    return (
        words if settings.tokenized else map(Truecaser(read_counts(corpus / "target.case")), words)
    )

"""Aligning a corpus in both directions and combining the two."""

import contextlib
import os
import pickle
import subprocess
import sys
import tempfile
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from itertools import compress, repeat
from pathlib import Path

from thot.common import WordAlignmentMatrix

from hiero.base import memory_needs
from hiero.base.arrays import Runs
from hiero.base.budget import check_needs, fitted
from hiero.base.errors import HieroError, warn_lines
from hiero.base.files import write_lines
from hiero.base.lines import PathLike, name_of, require_same_length, split_tokens
from hiero.base.settings import AlignSettings, Resources
from hiero.text.corpus.links import Link, read_gold_links
from hiero.text.corpus.parallel import read_parallel
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.training.align.voting import View, views_of, voted

MAX_WORDS = 200  # the longest sentence that all of Thot's models take
ITG_WORDS = 100  # biparsing takes cubic time
_MANY_PAIRS = 20_000  # with so many, a third sampler gains nothing on dev sets
_FEW_PAIRS = 10_000  # with fewer, a lone sampler may never get away from a monotone start
_VOTES, _SEEDS_APART = 2, 1000
Sentences = list[list[int]]


def _one_way(settings: AlignSettings, given: Sentences, made: Sentences) -> Sentences:
    command = [sys.executable, "-P", str(Path(__file__).with_name("one_way.py"))]
    with (
        tempfile.TemporaryFile() as messages,
        subprocess.Popen(
            command,
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=messages,
            env=os.environ | {"OMP_NUM_THREADS": "1"},
        ) as child,
    ):
        assert child.stdin and child.stdout
        with contextlib.suppress(BrokenPipeError):
            job = settings.model, settings.seed, settings.samplers, settings.stems, given, made
            pickle.dump(job, child.stdin)
            child.stdin.flush()
        output = child.stdout.read()
        if child.wait():
            messages.seek(0)
            last = (messages.read().decode(errors="replace").strip().splitlines() or [""])[-1]
            raise HieroError(f"the aligner stopped with status {child.returncode}: {last}")
    links: Sentences = pickle.loads(output)
    return links


def symmetrize(forward: Sequence[int], backward: Sequence[int], heuristic: str) -> list[Link]:
    """Combine the alignments of the two directions by a heuristic such as grow-diag-final-and.

    `forward` gives each target word's source position, from 1; `backward` the reverse.
    """
    matrix = WordAlignmentMatrix(len(backward), len(forward))
    other = WordAlignmentMatrix(len(forward), len(backward))
    matrix.put_list(list(forward))
    other.put_list(list(backward))
    other.transpose()
    getattr(matrix, heuristic.replace("intersection", "intersect").replace("-", "_"))(other)
    sources, targets = matrix.to_numpy().nonzero()
    return list(zip(sources.tolist(), targets.tolist(), strict=True))


def _encode(lines: Sequence[str], view: View) -> Sentences:
    """Number the words as a view sees them. Case is dropped, since it only thins the counts."""
    vocabulary = Vocabulary()
    return [[vocabulary[view(word)] for word in split_tokens(line.lower())] for line in lines]


def _resolved(settings: AlignSettings, pairs: int) -> AlignSettings:
    """Leave nothing open. A setting that asks for one plain alignment comes before `stems`."""
    is_plain = settings.prefix or settings.symmetrize != AlignSettings.symmetrize
    stems = settings.stems and settings.model == "eflomal" and not is_plain
    usual = (3 if pairs < _FEW_PAIRS else 1) if stems else (3 if pairs < _MANY_PAIRS else 2)
    return replace(settings, stems=stems, samplers=settings.samplers or usual)


def _aligned(
    sides: Sequence[Sequence[str]], settings: AlignSettings, threads: int
) -> Iterator[list[Link]]:
    views = (
        views_of(lines) if settings.stems else [lambda word: word[: settings.prefix or None]]
        for lines in sides
    )
    forwards, backwards = [], []
    with ThreadPoolExecutor(threads) as pool:
        for place, own in enumerate(zip(*views, strict=True)):
            # Views that see a corpus alike would else make the same mistakes.
            seeded = replace(settings, seed=settings.seed + place * _SEEDS_APART)
            encoded = list(map(_encode, sides, own))
            forward, backward = pool.map(_one_way, [seeded] * 2, encoded, encoded[::-1])
            forwards.append(forward)
            backwards.append(backward)
    if settings.stems:
        pairs = zip(*forwards, strict=True), zip(*backwards, strict=True)
        return map(voted, *pairs, repeat(settings.votes or _VOTES))
    return map(symmetrize, *forwards, *backwards, repeat(settings.symmetrize))


def _itg_links(
    sides: Sequence[Sequence[str]], prefix: int, threads: int, brackets: list[str]
) -> Iterator[list[Link]]:
    from hiero.models.em import itg  # it brings the compiler with it

    encoded = [Runs.of(_encode(lines, lambda word: word[: prefix or None])) for lines in sides]
    for pair, derivation in itg.best_derivations((encoded[0], encoded[1]), threads):
        brackets.append(itg.bracketing(derivation, *(split_tokens(side[pair]) for side in sides)))
        yield itg.links_of(derivation)


def align_corpus(
    source: PathLike,
    target: PathLike | None = None,
    *,
    settings: AlignSettings | None = None,
    resources: Resources | None = None,
    brackets: PathLike | None = None,
) -> list[list[Link]]:
    """The links of each pair of tokenised sentences, as (source position, target position).

    The model `itg` also writes each pair's bracketing, if `brackets` names a file.
    """
    settings, corpus = settings or AlignSettings(), read_parallel(source, target)
    if brackets and settings.model != "itg":
        raise HieroError(f"only the model itg finds brackets, and {settings.model} does not")
    sides, most = (
        [corpus.source, corpus.target],
        ITG_WORDS if settings.model == "itg" else MAX_WORDS,
    )
    lengths = [[len(split_tokens(line)) for line in pair] for pair in zip(*sides, strict=True)]
    fits = [min(pair) > 0 and max(pair) <= most for pair in lengths]
    if not any(fits):
        raise HieroError(f"{corpus.source_name} has no pair of 1 to {most} words a side to align")
    skipped = [number for number, fit in enumerate(fits, 1) if not fit]
    warn_lines(
        corpus.source_name,
        skipped,
        f"pairs with an empty side or over {most} words get no links",
    )
    sides, settings = [list(compress(side, fits)) for side in sides], _resolved(settings, sum(fits))
    need = memory_needs.aligning(sum(map(sum, compress(lengths, fits))), settings)
    check_needs({"align": need}, resources := resources or Resources())
    threads, written = fitted(need, resources).thread_count, list[str]()
    if settings.model == "itg":
        links = _itg_links(sides, settings.prefix, threads, written)
    else:
        links = _aligned(sides, settings, threads)
    found = [next(links) if fit else [] for fit in fits]
    if brackets:
        lines = iter(written)
        write_lines(brackets, (next(lines) if fit else "" for fit in fits))
    return found


def error_rate(links: Sequence[Sequence[Link]], gold: PathLike) -> float:
    """The AER (Och and Ney 2003) of the last pairs. Gold links are i-j, or i-j-P if possible."""
    name, lines = name_of(gold), list(read_gold_links(gold))
    if len(lines) > len(links):
        require_same_length({"the corpus": len(links), name: len(lines)})
    hits = total = 0
    for (sure, possible), found in zip(lines, links[len(links) - len(lines) :], strict=True):
        hits += len(sure.intersection(found)) + len((sure | possible).intersection(found))
        total += len(sure) + len(found)
    return 1 - hits / total if total else 0.0

"""From aligned text to a stored grammar, through the `extract` engine."""

import shutil
from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hiero.corpus.links import read_links
from hiero.corpus.parallel import read_parallel
from hiero.corpus.vocabulary import Vocabulary
from hiero.engines.extract import corpus as indexed
from hiero.engines.extract import filtering, occurrences, passes, scoring, selection, syntax
from hiero.errors import HieroError, log, warn_lines
from hiero.files import atomic_file, scratch_path
from hiero.grammar.opening import check_output
from hiero.grammar.writer import GrammarWriter
from hiero.jit import Array
from hiero.settings import ExtractSettings, Resources
from hiero.text import Lines, PathLike
from hiero.trees.constituents import constituents
from hiero.trees.treebank import read_treebank
from hiero.workers import Workers

_BASE_MEMORY = 300 << 20  # Python, numba and the writer's buffers
_BYTES_PER_WORD = 70  # of either side, at the peak of reading the corpus
_STORED_BYTES_PER_OCCURRENCE = 100  # with no pruning


def _subset(text: indexed.Text, wanted: Array) -> indexed.Text:
    """The text with the sentences that are not wanted made empty."""
    lengths = np.diff(text.offsets)
    offsets = np.concatenate([[0], np.cumsum(lengths * wanted)])
    return indexed.Text(text.words[np.repeat(wanted, lengths)], offsets)


def _read_corpus(
    paths: tuple[PathLike, PathLike | None, PathLike],
    trees: Sequence[PathLike | None],
    vocabularies: Sequence[Vocabulary],
    settings: ExtractSettings,
) -> indexed.Corpus:
    corpus, links = read_parallel(*paths[:2]), read_links(paths[2])
    name, sides = corpus.source_name, (corpus.source, corpus.target)
    source, target = (words.encode(side) for words, side in zip(vocabularies, sides, strict=True))
    links = links.checked(name, np.diff(source.offsets), np.diff(target.offsets))
    usable = np.bincount(links.sentences, minlength=links.size) > 0
    if not usable.any():
        raise HieroError(f"{links.name} holds no links, so there is nothing to extract")
    skipped = (np.flatnonzero(~usable) + 1).tolist()
    warn_lines(name, skipped, "pairs with an empty side or no links are skipped")
    source_nodes, target_nodes = (
        None if path is None else constituents(read_treebank(path, (name, len(side))), side)
        for path, side in zip(trees, sides, strict=True)
    )
    del corpus, sides
    source, target = _subset(source, usable), _subset(target, usable)
    if max(len(source.words), len(target.words)) >= 2**32:
        raise HieroError(f"{name} has over 4 billion words, which is more than can be extracted")
    keys = (source.offsets[links.sentences] + links.sources).astype(np.uint64) << np.uint64(32)
    keys |= (target.offsets[links.sentences] + links.targets).astype(np.uint64)
    del links
    keys.sort()
    keys = keys[np.concatenate([[True], keys[1:] != keys[:-1]])]
    positions = (keys >> np.uint64(32)).astype(np.uint32), keys.astype(np.uint32)
    del keys
    max_phrase = settings.resolved(len(source.words)).max_phrase or 0
    return indexed.build_corpus(source, target, positions, (source_nodes, target_nodes), max_phrase)


def _read_filter(lines: Sequence[str], vocabulary: Vocabulary) -> filtering.Filter:
    text = Vocabulary(vocabulary).encode(lines)
    return filtering.build_filter(
        text._replace(words=np.minimum(text.words, len(vocabulary))), len(vocabulary)
    )


def _require_space(folder: Path, needed: int) -> None:
    free = shutil.disk_usage(folder).free
    if free < needed:
        raise HieroError(
            f"extraction needs about {needed / 1e6:,.0f} MB of disk space in {folder}, but "
            f"{free / 1e6:,.0f} MB are free; make room, or choose another --output or --work-dir"
        )


def _task_memory(corpus: indexed.Corpus, budget: int) -> int:
    fixed = _BASE_MEMORY + _BYTES_PER_WORD * (len(corpus.source.tokens) + len(corpus.target.tokens))
    if fixed > budget:
        log.warning(
            "this corpus alone takes about %dM, which is over the memory budget", fixed >> 20
        )
    return max(budget - fixed, budget // 8)


def extract_grammar(
    source: PathLike,
    target: PathLike | None,
    alignment: PathLike,
    output: PathLike,
    *,
    settings: ExtractSettings | None = None,
    source_trees: PathLike | None = None,
    target_trees: PathLike | None = None,
    filters: Sequence[PathLike] = (),
    resources: Resources | None = None,
) -> int:
    """Extract, score and store the rules of tokenised, aligned text. Returns how many.

    With `filters`, only rules that match a sentence of those texts are kept; scores stay the same.
    """
    settings, resources = settings or ExtractSettings(), resources or Resources()
    budget = resources.memory_bytes
    check_output(output)
    wanted = [line for path in filters for line in Lines(path)]
    words, trees = (Vocabulary(), Vocabulary()), {"Source": source_trees, "Target": target_trees}
    corpus = _read_corpus((source, target, alignment), list(trees.values()), words, settings)
    chosen = vars(settings.resolved(len(corpus.source.tokens)))
    limits = occurrences.Limits(*(chosen[name] for name in occurrences.Limits._fields))
    limits = limits._replace(max_symbols=min(limits.max_symbols, limits.max_phrase))
    pruning = selection.Pruning(
        chosen["min_count"], chosen["min_gapped_seen"], chosen["max_rules"] or 2**31
    )
    soft_syntax = [
        f"{side}Syntax{kind}" for side in trees if trees[side] for kind in syntax.VARIANTS
    ]
    home = Path(output).absolute().parent
    with (
        scratch_path(Path(resources.work_dir or home).absolute(), output) as folder,
        Workers(resources) as workers,
        atomic_file(output) as file,
        GrammarWriter(file, str(folder)) as writer,
    ):
        folder.mkdir()
        workers.require_visible([folder])
        concurrent = 1 if workers.remote else workers.count  # on a cluster, the budget is per task
        plan = passes.make_plan(corpus, limits, _task_memory(corpus, budget), concurrent)
        spill = plan.spill or workers.remote
        thinned = bool(filters) or pruning.min_count > 0 or pruning.min_gapped_seen > 1
        stored = plan.occurrences * _STORED_BYTES_PER_OCCURRENCE // (20 if thinned else 1)
        _require_space(home, stored)
        _require_space(folder.parent, stored + plan.shuffle_bytes if spill else stored // 2)
        job = passes.Job(
            shared=passes.SharedCorpus(corpus, folder if workers.remote else None),
            limits=limits,
            plan=plan,
            pruning=pruning,
            smoothing=chosen["smoothing"],
            log_syntax=settings.syntax_scale == "log",
            texts=_read_filter(wanted, words[0]) if filters else None,
            folder=folder if spill else None,
        )
        for block in passes.extract_rules(job, workers.run):
            writer.add(block)
        writer.finish([*scoring.FEATURES, *soft_syntax], words)
    return writer.rules

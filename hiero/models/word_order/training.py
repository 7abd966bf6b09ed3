"""Learning the reordering model from the source side of a corpus and its links."""

from collections.abc import Iterator, Sequence
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import distinct
from hiero.base.jit import Array
from hiero.base.lines import Lines, split_tokens
from hiero.models.neural.plan import TrainingPlan
from hiero.models.neural.tape import Tape
from hiero.models.neural.trainer import Trainer
from hiero.models.neural.training import descend
from hiero.models.word_order.clues import UNKNOWN, Clues, clues_of
from hiero.models.word_order.network import WIDTH, OrderNetwork, shapes
from hiero.models.word_order.pairs import UNLINKED
from hiero.models.word_order.storage import write_order_model
from hiero.text.corpus.links import Link, read_links
from hiero.text.corpus.vocabulary import Vocabulary
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.shapes import shape_of
from hiero.text.trees.treebank import read_treebank

MIN_WORDS = 20_000  # fewer teach it too little
MOST_WORDS = 1_500_000  # of a larger corpus it reads a sample
_LEAST_SEEN = 20  # times, for a clue to get a vector of its own
_EPOCHS = 4


class Examples(NamedTuple):
    sentences: list[Clues]
    ranks: list[Array]
    lengths: Array

    def select(self, chosen: Array) -> "Examples":
        sentences, ranks = ([column[at] for at in chosen.tolist()] for column in self[:2])
        return Examples(sentences, ranks, self.lengths[chosen])

    def loss(self, network: OrderNetwork, tape: Tape) -> float:
        return float(network.losses(tape, self.sentences, self.ranks).sum())


def ranks_of(length: int, links: Sequence[Link]) -> Array:
    """Tell when each position is translated: by its first link, and then in source order."""
    order = list(
        dict.fromkeys(source + 1 for source, _ in sorted(links, key=lambda one: one[::-1]))
    )
    ranks = np.full(length + 2, UNLINKED)
    ranks[[0, *order, length + 1]] = np.arange(len(order) + 2)
    return ranks


def _read(
    source: Path, links: Path, trees: Path | None, ids: Vocabulary
) -> Iterator[tuple[Clues, Array]]:
    lines = list(Lines(source))
    stride = 1 + sum(line.count(" ") + 1 for line in lines) // MOST_WORDS
    parses = (
        matched_trees(read_treebank(trees, (str(source), len(lines))), lines)
        if trees
        else repeat(None)
    )
    rows = zip(lines, read_links(links).by_sentence(), parses, strict=False)
    for number, (line, own, tree) in enumerate(rows):
        if own and number % stride == 0:
            words, shape = split_tokens(line), shape_of(tree) if tree else () if trees else None
            yield clues_of(words, shape, ids.__getitem__), ranks_of(len(words), own)


def read_examples(source: Path, links: Path, trees: Path | None) -> tuple[Examples, list[str]]:
    """Return the examples, and the clues by their ids."""
    ids = Vocabulary({"<unknown>": UNKNOWN})
    sentences, ranks = zip(*_read(source, links, trees, ids), strict=True)
    # A clue of pairs counts once in a sentence, however many pairs have it.
    seen = (own for one in sentences for own in (one.words.ravel(), distinct(one.pairs)))
    is_kept = np.bincount(np.concatenate(list(seen)), minlength=len(ids)) >= _LEAST_SEEN
    is_kept[UNKNOWN] = True
    renumbered = np.where(is_kept, np.cumsum(is_kept) - 1, UNKNOWN).astype(np.int32)
    kept = [Clues(renumbered[one.words], renumbered[one.pairs]) for one in sentences]
    names = [name for name, number in ids.items() if is_kept[number]]
    return Examples(kept, list(ranks), np.array(list(map(len, ranks)))), names


def _plan(words: int) -> TrainingPlan:
    batch_size, peak_rate = min(max(words // 300, 200), 2000), 0.01
    return TrainingPlan(
        width=WIDTH,
        subwords=0,
        epochs=_EPOCHS,
        minutes=None,
        batch_size=batch_size,
        peak_rate=peak_rate,
        weight_decay=batch_size / (peak_rate * words),  # it forgets in about one epoch
        dropout=0.2,
        seed=1,
    )


def train_order_model(
    corpus: tuple[Path, Path, Path | None], output: Path, checkpoint: Path, threads: int
) -> None:
    """Train on a prepared source, its links, and its trees if the model is to read parses."""
    examples, names = read_examples(*corpus)
    plan = _plan(int(examples.lengths.sum()))
    trainer = Trainer(shapes(len(names)), plan, OrderNetwork)
    list(descend(trainer, examples, plan, checkpoint, threads))
    write_order_model(output, names, corpus[2] is not None, trainer.matrices)

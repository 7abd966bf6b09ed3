"""Training a network on a corpus, in a way that can go on after a kill."""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from itertools import accumulate
from pathlib import Path
from time import monotonic
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.errors import HieroError, log
from hiero.base.jit import Array
from hiero.base.lines import Lines, split_tokens
from hiero.base.progress import progress
from hiero.models.neural.network import Network, Sizes, multiplied, shapes
from hiero.models.neural.plan import TrainingPlan
from hiero.models.neural.storage import DAMAGE, StoredNetwork, read_arrays, write_arrays
from hiero.models.neural.subwords import Subwords, learn_subwords
from hiero.models.neural.tape import Tape
from hiero.models.neural.trainer import HALVES, Examples, Trainer
from hiero.text.corpus.links import Link, read_links

_WARM_UP_STEPS = 100
_CHECKPOINT_SECONDS = 60.0
_LENGTH_JITTER = 0.15  # so that batches differ from epoch to epoch, and mix lengths a little
_DEV_BATCH = 64  # pairs

Words = Sequence[str]


class Pairs(NamedTuple):
    sources: Runs
    targets: Runs
    guides: Array | None = None  # per subword of the targets: see `attention.attend`

    @property
    def lengths(self) -> Array:
        return self.targets.lengths

    def select(self, chosen: Array) -> "Pairs":
        guides = None if self.guides is None else self.guides[self.targets.positions(chosen)]
        return Pairs(self.sources.select(chosen), self.targets.select(chosen), guides)

    def loss(self, network: Network, tape: Tape) -> float:
        encoded, own_source = network.encode(tape, self.sources), np.arange(self.sources.size)
        scores = network.score(tape, encoded, self.targets, own_source, self.guides)
        return -float(scores.sum(dtype=float))


class Position(NamedTuple):
    """How far training has come."""

    steps: int = 0
    seconds: float = 0.0


def _sentences(path: Path) -> Iterator[Words]:
    return map(split_tokens, Lines(path))


def _encoded(subwords: Subwords, sentences: Iterable[Words]) -> Runs:
    return Runs.of(list(map(subwords.of_sentence, sentences)))


def guides_of(
    source_sizes: Sequence[int], target_sizes: Sequence[int], links: Sequence[Link]
) -> Array:
    """Give each subword of a pair's target the source's subwords that its word is linked to.

    Those are a start and an end. The sizes count each word's subwords. END is linked to END.
    """
    bounds, spans = [0, *accumulate(source_sizes)], [(0, 0)] * len(target_sizes)
    for source, target in sorted(links):
        start, end = spans[target]
        spans[target] = start if end else bounds[source], bounds[source + 1]
    rows = np.array([*spans, (bounds[-1], bounds[-1] + 1)], np.int32)
    return rows.repeat([*target_sizes, 1], axis=0)


def _guides(corpus: tuple[Path, Path, Path], source: Subwords, target: Subwords) -> Array:
    def sizes(subwords: Subwords, path: Path) -> Iterator[list[int]]:
        return ([len(subwords.of_word(word)) for word in words] for words in _sentences(path))

    links = read_links(corpus[2]).by_sentence()
    return np.vstack(
        list(map(guides_of, sizes(source, corpus[0]), sizes(target, corpus[1]), links))
    )


def _batches(lengths: Array, plan: TrainingPlan, epoch: int) -> list[Array]:
    """An epoch's shuffled batches, each of pairs of like length. Every epoch has as many."""
    random = np.random.default_rng([plan.seed, epoch])
    order = np.argsort(lengths * random.lognormal(0, _LENGTH_JITTER, len(lengths)))
    ends = np.cumsum(lengths[order])
    cuts = np.linspace(0, ends[-1], max(ends[-1] // plan.batch_size, 1) + 1)[1:-1]
    batches = np.split(order, np.searchsorted(ends, cuts))
    random.shuffle(batches)
    return batches


def _save(trainer: Trainer, position: Position, checkpoint: Path) -> None:
    write_arrays(checkpoint, trainer.state._asdict() | position._asdict())


def _resume(trainer: Trainer, checkpoint: Path) -> Position:
    """Load a checkpoint, and return how far it had come. A missing or damaged one starts afresh."""
    try:
        arrays = read_arrays(checkpoint)
        position = Position(int(arrays["steps"]), float(arrays["seconds"]))
        vectors = [
            arrays[name].reshape(len(trainer.state.values)) for name in trainer.state._fields
        ]
    except DAMAGE:
        return Position()
    for own, saved in zip(trainer.state, vectors, strict=True):
        own[:] = saved
    log.info("network: going on from step %d", position.steps)
    return position


def _dev_loss(trainer: Trainer, dev: Pairs) -> float:
    network, count = trainer.network(), dev.sources.size
    batches = np.split(np.arange(count), range(_DEV_BATCH, count, _DEV_BATCH))
    total = sum(dev.select(batch).loss(network, Tape()) for batch in batches)
    return total / len(dev.targets.values)


def descend(
    trainer: Trainer, corpus: Examples, plan: TrainingPlan, checkpoint: Path, threads: int
) -> Iterator[int]:
    """Run gradient descent, saving checkpoints. Yields each epoch's number at its end."""
    lengths, position = corpus.lengths, _resume(trainer, checkpoint)
    steps, per_epoch = position.steps, len(_batches(lengths, plan, 0))
    saved = monotonic()
    start, budget = saved - position.seconds, 60 * (plan.minutes or np.inf)
    with ThreadPoolExecutor(min(threads, HALVES)) as pool:
        for epoch in range(steps // per_epoch, plan.epochs):
            batches = _batches(lengths, plan, epoch)[steps % per_epoch :]
            for batch in progress(batches, f"network, epoch {epoch + 1} of {plan.epochs}"):
                seconds = monotonic() - start
                # The rate falls to 0 by the last step, or by the end of the time if that is nearer.
                left = 1 - max(steps / (per_epoch * plan.epochs), seconds / budget)
                if left <= 0:
                    yield epoch + 1
                    return
                if monotonic() - saved >= _CHECKPOINT_SECONDS:
                    _save(trainer, Position(steps, seconds), checkpoint)
                    saved = monotonic()
                steps += 1
                rate = plan.peak_rate * min(steps / _WARM_UP_STEPS, 1) * left
                if not np.isfinite(trainer.step(corpus, batch, steps, rate, pool.map)):
                    raise HieroError("the network's training broke down; set another neural.seed")
            yield epoch + 1


def train_network(
    corpus: tuple[Path, Path, Path],
    dev: tuple[Sequence[Words], Sequence[Words]],
    plan: TrainingPlan,
    checkpoint: Path,
    threads: int,
) -> StoredNetwork:
    """Learn subwords, and train a network on a corpus.

    `corpus` is a source, a target and their links, and `dev` a source and a target. The dev loss
    is logged in nats a subword.
    """
    source, target = (
        learn_subwords(Counter(word for words in _sentences(path) for word in words), plan.subwords)
        for path in corpus[:2]
    )
    sources, targets = map(_encoded, (source, target), map(_sentences, corpus[:2]))
    pairs = Pairs(sources, targets, _guides(corpus, source, target))
    dev_pairs = Pairs(_encoded(source, dev[0]), _encoded(target, dev[1]))
    own = shapes(Sizes(plan.width, source.size, target.size))
    trainer = Trainer(own, plan, Network, multiplied(own))
    for epoch in descend(trainer, pairs, plan, checkpoint, threads):
        loss = _dev_loss(trainer, dev_pairs)
        log.info("network, epoch %d of %d: dev loss %.3f", epoch, plan.epochs, loss)
    return StoredNetwork(source, target, trainer.matrices)

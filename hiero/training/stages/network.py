"""The stage that trains a system's network."""

from collections.abc import Callable
from pathlib import Path

from hiero.base.errors import log
from hiero.base.lines import Lines, split_tokens
from hiero.base.settings import NeuralSettings, Resources
from hiero.models.neural.plan import MIN_WORDS, plan_for
from hiero.models.neural.storage import write_network
from hiero.models.neural.training import train_network
from hiero.text.corpus.dev_set import DevFiles
from hiero.training.stages.cache import Stage, Stages
from hiero.translation.model_folder.manifest import NETWORK
from hiero.translation.translator import Translator


def _as_searched(
    translator: Translator, files: DevFiles
) -> tuple[list[list[str]], list[list[str]]]:
    """The dev set's words as the network will meet them, with its first reference."""
    dev = files.read()
    sources = [[token.word for token in one.tokens] for one in translator.reader.read_dev(dev)]
    return sources, list(map(translator.codec.target_words, dev.references[0]))


def network_stage(
    stages: Stages,
    corpus: tuple[Path, Path],
    dev: DevFiles,
    settings: NeuralSettings,
    translator: Callable[[], Translator],
    resources: Resources,
) -> Stage | None:
    """None if the corpus, a prepared source and target, is too small to try."""
    words = sum(len(split_tokens(line)) for line in Lines(corpus[1]))
    if not (plan := plan_for(words, settings)):
        log.info(
            "the network is left out: it needs %s target words, and the corpus has %s",
            f"{MIN_WORDS:,}",
            f"{words:,}",
        )
        return None
    inputs = stages.digests(*corpus, *dev.paths), plan
    checkpoint = stages.checkpoint(NETWORK, inputs)

    def make(out: Path) -> None:
        dev_words = _as_searched(translator(), dev)
        network = train_network(corpus, dev_words, plan, checkpoint, resources.thread_count)
        write_network(out / NETWORK, network)

    return stages.run(NETWORK, inputs, make)

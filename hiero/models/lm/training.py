"""From text files to language model files."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from hiero.base import memory_needs
from hiero.base.budget import check_needs
from hiero.base.errors import HieroError, log
from hiero.base.files import atomic_file, refuse_to_overwrite, text_output, write_lines
from hiero.base.lines import Lines, PathLike, Paths, as_list, name_of, split_tokens
from hiero.base.settings import LmSettings, Resources
from hiero.models.lm.arpa import write_arpa
from hiero.models.lm.classes import induce_classes
from hiero.models.lm.estimation import estimate
from hiero.models.lm.loading import BINARY_MAGIC
from hiero.models.lm.ngrams import Estimate
from hiero.models.lm.packed import MOST_NGRAMS, write_packed
from hiero.models.lm.probing import write_probing
from hiero.models.lm.quantized import write_quantized

MOST_HASHED = 5_000_000  # n-grams, whose hash tables take 100 MB. They are faster than a trie


def _checked(lines: Iterable[str], order: int, resources: Resources) -> Iterator[str]:
    """Yield the lines, then check that the memory budget suffices for them.

    A pipe can be read only once, so the check comes after its last line, before any counting.
    """
    words = 0
    for line in lines:
        words += len(split_tokens(line))
        yield line
    check_needs({"lm": memory_needs.estimating_lm(words, order)}, resources)


def _estimate_from(
    paths: Sequence[PathLike], order: int, resources: Resources | None = None
) -> Estimate:
    lines, names = chain.from_iterable(map(Lines, paths)), " + ".join(map(name_of, paths))
    first = next(lines, None)
    if first is None:
        raise HieroError(f"{names} is empty, so there is nothing to estimate")
    text = chain([first], lines)
    model = estimate(_checked(text, order, resources) if resources else text, order)
    if model.fixed_discounts:
        orders = ", ".join(map(str, model.fixed_discounts))
        log.warning("%s: too few rare n-grams of order %s; using fixed discounts", names, orders)
    return model


def store_lm(model: Estimate, path: PathLike) -> None:
    """Write a language model for a model's folder: packed if small, and quantised if large."""
    count = sum(len(level.probabilities) for level in model.levels)
    with atomic_file(path) as file:
        if count <= MOST_NGRAMS:
            write_packed(model, file)
        elif count <= MOST_HASHED or len(model.levels) == 1:
            write_probing(model, file)
        else:
            write_quantized(model, file)


def estimate_lm(
    texts: Paths,
    output: PathLike | None = None,
    *,
    binary: PathLike | None = None,
    order: int = LmSettings.order,
    resources: Resources | None = None,
) -> None:
    """Estimate a Kneser-Ney model of tokenised text: ARPA in `output`, KenLM's form in `binary`."""
    order, paths = LmSettings(order=order).order, as_list(texts)
    if output is None and binary is None:
        raise HieroError("name a file to write: --output for ARPA, --binary for KenLM, or both")
    if output is not None:
        refuse_to_overwrite(output, "an ARPA model", lambda start: b"\\data\\" in start)
    if binary is not None:
        refuse_to_overwrite(binary, "a KenLM binary", lambda start: start.startswith(BINARY_MAGIC))
    model = _estimate_from(paths, order, resources)
    if output is not None:
        with text_output(output) as file:
            write_arpa(model, file)
    if binary is not None:
        with atomic_file(binary) as file:
            write_probing(model, file)


def estimate_word_lm(texts: Sequence[PathLike], binary: PathLike, settings: LmSettings) -> None:
    store_lm(_estimate_from(texts, settings.order), binary)


def estimate_class_lm(
    texts: Sequence[PathLike], binary: PathLike, class_file: PathLike, settings: LmSettings
) -> None:
    """Cluster the words, and estimate a model of their classes. Few of these are ever rare."""
    classes = induce_classes(chain.from_iterable(map(Lines, texts)), settings.classes)
    names = {word: f"c{number}" for word, number in classes.items()}
    write_lines(class_file, [f"{word}\t{name}" for word, name in names.items()])
    lines = chain.from_iterable(map(Lines, texts))
    mapped = (" ".join([names[word] for word in split_tokens(line)]) for line in lines)
    store_lm(estimate(mapped, settings.class_order), binary)

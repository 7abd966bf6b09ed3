"""Reading a file of weights of any kind, and writing our own."""

from collections.abc import Mapping

from hiero.base.errors import HieroError
from hiero.base.lines import Lines, PathLike
from hiero.models.weights.cdec import from_cdec, is_cdec
from hiero.models.weights.entries import Weights, numbered_lines, single_values
from hiero.models.weights.joshua import from_joshua, is_joshua
from hiero.models.weights.moses import from_moses, is_moses

# cdec comes before Joshua, since both have feature functions.
_CONFIGS = (is_moses, from_moses), (is_cdec, from_cdec), (is_joshua, from_joshua)


def read_weights(path: PathLike) -> Weights:
    file = Lines(path)
    if not (lines := numbered_lines(file)):
        raise HieroError(f"{file.name} holds no weights; write lines such as: LanguageModel 0.5")
    for recognise, read in _CONFIGS:
        if recognise(lines):
            return read(file.name, lines)
    return Weights(single_values(file.name, lines))


def format_weights(weights: Mapping[str, float]) -> list[str]:
    return [f"{name} {value!r}" for name, value in weights.items()]

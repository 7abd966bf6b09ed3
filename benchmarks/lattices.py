"""What lattices cost against their sentences, on one thread, reading the PLF included.

Each lattice has three times the edges of its sentence. The other words are drawn from the text.
"""

import argparse
import random
import statistics
import time
from collections.abc import Callable

import hiero
from benchmarks.measure import print_table
from hiero.base.lines import Lines

Edge = tuple[str, float, int]
Nodes = list[list[Edge]]
Draw = Callable[[], str]
_TURN = 24  # lines; the inputs take turns, since a shared machine's speed drifts


def rivals(words: list[str], draw: Draw) -> Nodes:
    """A confusion network: three words in each place."""
    return [[(word, 0, 1), (draw(), -1, 1), (draw(), -1, 1)] for word in words]


def jumps(words: list[str], draw: Draw) -> Nodes:
    """Each word has a rival, and one word may stand for it and the next."""
    return [
        [(word, 0, 1), (draw(), -1, 1), (draw(), -1, min(2, len(words) - at))]
        for at, word in enumerate(words)
    ]


def omissions(words: list[str], draw: Draw) -> Nodes:
    """Each word has a rival, and may be left out."""
    return [[(word, 0, 1), (draw(), -1, 1), ("*EPS*", -3, 1)] for word in words]


def splits(words: list[str], draw: Draw) -> Nodes:
    """Each word may be two, which doubles the nodes."""
    return [node for word in words for node in ([(word, 0, 2), (draw(), -1, 1)], [(draw(), 0, 1)])]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("grammar", "weights", "lm", "text"):
        parser.add_argument(name, metavar=name.upper())
    parser.add_argument("--repeats", type=int, default=3)
    arguments = parser.parse_args()
    inputs = {"sentences": list(Lines(arguments.text))}
    tokens, generator = " ".join(inputs["sentences"]).split(), random.Random(1)
    for shape in (rivals, jumps, omissions, splits):
        shapes = (
            shape(line.split(), lambda: generator.choice(tokens)) for line in inputs["sentences"]
        )
        inputs[shape.__name__] = [repr(tuple(map(tuple, nodes))) for nodes in shapes]
    seconds: dict[str, list[float]] = {name: [] for name in inputs}
    files = arguments.grammar, arguments.weights, arguments.lm
    for _ in range(arguments.repeats):  # new decoders, so that none has prepared rules
        decoders = {name: hiero.Decoder(*files, input_format="plf") for name in inputs}
        for name, decoder in decoders.items():
            decoder.decode(tokens[0])
            seconds[name].append(0.0)
        for first in range(0, len(inputs["sentences"]), _TURN):
            for name, lines in inputs.items():
                start = time.process_time()
                for line in lines[first : first + _TURN]:
                    decoders[name].decode(line)
                seconds[name][-1] += time.process_time() - start
    medians = {name: statistics.median(own) for name, own in seconds.items()}
    print_table(
        [
            {"input": name, "seconds": f"{own:.2f}", "time": f"{own / medians['sentences']:.2f}"}
            for name, own in medians.items()
        ]
    )


if __name__ == "__main__":
    main()

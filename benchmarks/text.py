"""What the way in and the way out cost beside the search, and how that grows with a line."""

import argparse
import itertools
import time
from collections.abc import Sequence
from pathlib import Path

from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.text.segments.glossary import NO_TERMS
from hiero.text.segments.segment import OutputWord
from hiero.translation.model_folder.manifest import read_manifest
from hiero.translation.model_folder.opening import open_translator
from hiero.translation.translator import Translator

# Text that invites a pattern to look at the same letters again and again.
AWKWARD = [
    "<b>a ",
    "<b>a</b> ",
    "<a b='",
    "a.",
    "a-",
    "a_",
    "/a",
    "{a",
    "%",
    "1,",
    "a@",
    '" ',
    "日本",
]


def shares(translator: Translator, lines: Sequence[str]) -> None:
    translator.translate(lines[0])  # compile, if need be
    way_in = decoding = way_out = 0.0
    for line in lines:
        times = [time.process_time()]
        translator.reader.read_one(line, NO_TERMS)
        times.append(time.process_time())
        kbest = translator.decode(line)  # reads the line again
        times.append(time.process_time())
        translator.finish(kbest)
        way_in += times[1] - times[0]
        decoding += times[2] - times[1]
        way_out += time.process_time() - times[2]
    total = decoding + way_out
    parts = {"way in": way_in, "way out": way_out, "all of translating": total}
    print_table(
        [
            {
                "part": name,
                "ms a line": f"{1000 * own / len(lines):.2f}",
                "share": f"{own / total:.1%}",
            }
            for name, own in parts.items()
        ]
    )


def microseconds_a_letter(translator: Translator, line: str) -> float:
    """Without the search: each token is its own translation."""
    start = time.process_time()
    segment = translator.reader.read_one(line, NO_TERMS)
    outputs = [
        [OutputWord(token.word, (token,), token) for token in sentence.tokens]
        for sentence in segment.sentences
    ]
    translator.codec.join(segment, outputs)
    return 1e6 * (time.process_time() - start) / len(line)


def growth(translator: Translator, lines: Sequence[str]) -> None:
    rows = []
    for size in (1000, 10_000, 100_000):
        plain, *awkward = (
            microseconds_a_letter(
                translator, "".join(itertools.islice(itertools.cycle(text), size))
            )
            for text in [" ".join(lines), *AWKWARD]
        )
        rows.append(
            {
                "letters": size,
                "µs a letter": f"{plain:.1f}",
                "worst awkward line": f"{max(awkward):.1f}",
            }
        )
    print_table(rows)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model", type=Path)
    parser.add_argument("text")
    arguments = parser.parse_args()
    translator = open_translator(arguments.model, read_manifest(arguments.model))
    lines = list(Lines(arguments.text))
    shares(translator, lines)
    growth(translator, lines)


if __name__ == "__main__":
    main()

"""How often spaces are put back exactly as they were typed, in each file of raw text.

Spacing is learnt from seven lines in eight. Each other line is split into tokens, and joined
again by the model alone. A space between two words of Thai or the like is punctuation, and so a
token; the last column is without such tokens.
"""

import argparse
import statistics
from dataclasses import replace
from pathlib import Path

from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.text.corpus.parallel import Parallel
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.training.prepare.splitting_learning import learn_splittings
from hiero.training.prepare.style_learning import learn_style


def rejoined(segmenter: Segmenter, line: str) -> str:
    tokens = segmenter.segment(line).tokens
    gaps = segmenter.style.spacing.gaps_before([token.word for token in tokens])
    typed = [line[token.start : token.end] for token in tokens]
    return "".join(gap + text for gap, text in zip(gaps, typed, strict=True))


def exact_share(lines: list[str], fold: int, space_tokens: bool = True) -> float:
    """The percentage of the lines of one fold that come back as typed."""
    lines = [line.strip() for line in lines]
    train = [line for number, line in enumerate(lines) if number % 8 != fold]
    splitting = learn_splittings(Parallel(train, train, "source", "target"))[1]
    splitting = splitting if space_tokens else replace(splitting, space_tokens=False)
    style = learn_style(Segmenter(Style(splitting), True, None), train, with_spacing=True)
    segmenter = Segmenter(style, True, None)
    return 100 * statistics.mean(rejoined(segmenter, line) == line for line in lines[fold::8])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--fold", type=int, default=7, choices=range(8), help="the eighth to test")
    arguments = parser.parse_args()
    shares = {
        path.name: [exact_share(list(Lines(path)), arguments.fold, own) for own in (True, False)]
        for path in arguments.files
    }
    shares["mean"] = list(map(statistics.mean, zip(*shares.values(), strict=True)))
    print_table(
        [
            {"text": name, "exact, %": f"{exact:.1f}", "without space tokens": f"{without:.1f}"}
            for name, (exact, without) in shares.items()
        ]
    )


if __name__ == "__main__":
    main()

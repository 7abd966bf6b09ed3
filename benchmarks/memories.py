"""Time and memory of reading a large TMX file, which is made from a parallel text.

Its units have what translation tools write: dates, a property, and in one of five, inline tags.
"""

import argparse
import itertools
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from xml.sax.saxutils import escape

from benchmarks.measure import measure, print_table
from hiero.base.files import write_lines
from hiero.base.lines import Lines

_READ = """
import sys
from hiero.training.collection import read_collection
from hiero.formats.contents import Reading
print(len(read_collection(sys.argv[1:], (), (), Reading()).text.source))
"""
_BOLD = '<bpt i="1" x="1">&lt;b&gt;</bpt>{}<ept i="1">&lt;/b&gt;</ept> {}'


def _memory(pairs: Iterator[tuple[str, str]]) -> Iterator[str]:
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<tmx version="1.4">'
    yield '<header srclang="fr-FR" segtype="sentence" datatype="html"/>\n<body>'
    for number, pair in enumerate(pairs):
        yield f'<tu tuid="{number}" creationdate="20200101T000000Z" creationid="benchmark">'
        yield '<prop type="x-domain">parliament</prop>'
        for language, text in zip(("fr-FR", "en-GB"), map(escape, pair), strict=True):
            marked = text if number % 5 else _BOLD.format(*text.partition(" ")[::2])
            yield f'<tuv xml:lang="{language}"><seg>{marked}</seg></tuv>'
        yield "</tu>"
    yield "</body>\n</tmx>"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("source")
    parser.add_argument("target")
    parser.add_argument("--pairs", type=int, default=200_000)
    arguments = parser.parse_args()
    pairs = zip(Lines(arguments.source), Lines(arguments.target), strict=True)
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "memory.tmx")
        write_lines(path, _memory(itertools.islice(pairs, arguments.pairs)))
        usage, size = measure([sys.executable, "-c", _READ, path]), path.stat().st_size
    row = {"pairs": usage.output.strip(), "file MB": f"{size / 1e6:.0f}"}
    print_table([row | {"seconds": f"{usage.wall:.1f}", "peak MB": f"{usage.peak_mb:.0f}"}])


if __name__ == "__main__":
    main()

"""Whether a model keeps the meaning of PO files, and what its memory gives for their update.

`meaning MODEL FOLDER` fills in emptied files, and counts negations that are dropped or invented.
`update MODEL CORPUS FILE` fills in a newer version of a corpus's file, and scores it by matches.
`lookup SOURCE TARGET TEXT` makes a memory of a tokenised corpus, and times finding a text's lines.
"""

import argparse
import re
import statistics
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import hiero
from benchmarks.catalogues import messages_of, write_emptied
from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.models.memory.building import write_memory
from hiero.models.memory.entry import MemoryEntry, word_hashes
from hiero.models.memory.store import TranslationMemory
from hiero.text.segments.codec import TextCodec
from hiero.training.evaluation.metrics import Scorer
from hiero.translation.memory.near import LEAST_SIMILARITY, LOOKED_AT

# For counting only: no model sees these.
_NEGATIONS = {
    "en": r"\b(not|no|never|cannot|none|nothing|neither|nor|without)\b|\b\w+n['’]t\b",
    "de": r"\b(nicht|kein\w*|nie|niemals|nichts|weder|ohne)\b",
    "fr": r"\b(ne|pas|non|aucun\w*|jamais|rien|ni|sans|impossible)\b|\bn['’]",
    "uk": r"\b(не|ні|без|нема\w*|неможлив\w*|жодн\w+|жоден|ніколи|нічого)\b",
}
# With one of these in the source, a negated translation may well be right.
_IMPLIED = re.compile(r"\b(un\w+|non|fail\w*|invalid|in(comp|correct|app|suff)\w+)\b", re.I)
_MOST_WORDS = 30
_BANDS = ((85, 99), (75, 84), (50, 74), (0, 49))  # percent


class Filled(NamedTuple):
    """A message without plural forms, with the model's translation and its translator's."""

    source: str
    reference: str
    text: str
    draft: hiero.Draft

    @property
    def troubles(self) -> list[str]:
        """The words that its notes of trouble name."""
        notes = self.draft.notes
        return [word for note in notes if note.kind not in ("exact", "near") for word in note.words]


def _filled(model: hiero.Model, original: Path) -> Iterator[Filled]:
    with tempfile.TemporaryDirectory() as folder:
        empty, filled = Path(folder, original.name), Path(folder, "filled.po")
        write_emptied(original, empty)
        drafts, own = model.translate_file(empty, filled).drafts, messages_of(filled)
    for (_, draft), ours, theirs in zip(drafts, own, messages_of(original), strict=True):
        if theirs.plural is None and theirs.targets[0] and "fuzzy" not in theirs.flags:
            yield Filled(theirs.source, theirs.targets[0], ours.targets[0], draft)


def _score(metric: str, messages: Sequence[Filled]) -> str:
    texts, references = ([" ".join(one[at].split()) for one in messages] for at in (2, 1))
    return f"{Scorer([references], None).corpus_score(metric, texts):.1f}" if messages else ""


def meaning(model: hiero.Model, folder: Path, languages: Sequence[str]) -> None:
    source, target = (re.compile(_NEGATIONS[code], re.I).search for code in languages)
    every = [one for path in sorted(folder.glob("*.po")) for one in _filled(model, path)]
    short = [one for one in every if len(one.source.split()) <= _MOST_WORDS]
    negated = [one for one in short if source(one.source) and target(one.reference)]
    plain = [
        one
        for one in short
        if not (source(one.source) or _IMPLIED.search(one.source) or target(one.reference))
    ]
    groups = {
        "negated on both sides": negated,
        "negation dropped": [one for one in negated if not target(one.text)],
        "negation invented": [one for one in plain if target(one.text)],
        "negation kept": [one for one in negated if target(one.text)],
        "right: equal to the reference": [
            one for one in short if one.text.split() == one.reference.split()
        ],
    }

    def names_negation(one: Filled) -> bool:
        return any(
            source(word) or target(word) for word in (*one.troubles, *one.draft.unknown_words)
        )

    print_table(
        [
            {
                "messages": name,
                "count": len(group),
                "with a note of trouble": sum(bool(one.troubles) for one in group),
                "with a note on a negation": sum(map(names_negation, group)),
            }
            for name, group in groups.items()
        ]
    )
    print_table(
        [{"messages": len(every), "BLEU": _score("bleu", every), "chrF": _score("chrf", every)}]
    )


def _words(text: str) -> list[str]:
    return re.findall(r"\w+|[^\w\s]", text)


def _edit_distance(first: Sequence[str], second: Sequence[str]) -> int:
    row = list(range(len(second) + 1))
    for done, word in enumerate(first, 1):
        above, row = row, [done]
        for at, other in enumerate(second):
            row.append(min(above[at] + (word != other), above[at + 1] + 1, row[at] + 1))
    return row[-1]


def _percent(words: list[str], corpus: Sequence[tuple[list[str], Counter[str]]]) -> int:
    """Find the best match by edit distance, independently of the model's memory. Under 50 is 0."""
    best, counts = 0.49, Counter(words)
    for other, other_counts in corpus:
        longer = max(len(words), len(other), 1)
        if min(len(words), len(other)) / longer > best < (counts & other_counts).total() / longer:
            best = max(best, 1 - _edit_distance(words, other) / longer)
    return min(int(100 * best + 1e-9), 99) if best >= 0.5 else 0


def update(model: hiero.Model, corpus: Path, newer: Path) -> None:
    known = defaultdict(set)
    for message in (one for path in sorted(corpus.glob("*.po")) for one in messages_of(path)):
        if message.targets[0] and "fuzzy" not in message.flags:
            known[message.source].add(message.targets[0])
    messages, sources = list(_filled(model, newer)), list(map(_words, known))
    old = [one for one in messages if one.source in known]
    recalled = sum(one.text in known[one.source] for one in old)
    print_table(
        [
            {
                "in the corpus": len(old),
                "given as it has them": f"{recalled} ({recalled / len(old):.1%})",
            }
        ]
    )
    counted = [(words, Counter(words)) for words in sources]
    new = [
        (_percent(_words(one.source), counted), one) for one in messages if one.source not in known
    ]
    bands = {
        band: [one for percent, one in new if band[0] <= percent <= band[1]] for band in _BANDS
    }
    print_table(
        [
            {"match, %": f"{low} to {high}", "messages": len(group), "chrF": _score("chrf", group)}
            for (low, high), group in bands.items()
        ]
    )


def lookup(source: Path, target: Path, text: Path) -> None:
    codec, rows, times, found = TextCodec(), zip(Lines(source), Lines(target), strict=True), [], 0
    entries = [(MemoryEntry(*pair, "corpus", line), True) for line, pair in enumerate(rows, 1)]
    with tempfile.TemporaryDirectory() as folder:
        write_memory(path := Path(folder, "memory"), entries, codec)
        memory, size = TranslationMemory(path), path.stat().st_size
        for line in Lines(text):
            start, hashes = time.process_time(), word_hashes(codec.segment(line).tokens)
            near = list(memory.near(hashes, LEAST_SIMILARITY, LOOKED_AT, trained_only=False))
            found += bool(memory.like(line) or near)
            times.append(1000 * (time.process_time() - start))
    del times[0]  # it loads the compiled code
    row = {"pairs": len(entries), "MB": f"{size / 1e6:.1f}", "lines with a match": found}
    slow = statistics.quantiles(times, n=100)[-1]
    print_table(
        [row | {"median ms": f"{statistics.median(times):.1f}", "99th percentile": f"{slow:.1f}"}]
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["meaning", "update", "lookup"])
    parser.add_argument("paths", type=Path, nargs="+")
    parser.add_argument("--languages", nargs=2, default=["en", "de"], choices=list(_NEGATIONS))
    parser.add_argument("--fast", action="store_true")
    arguments = parser.parse_args()
    first, *others = arguments.paths
    if arguments.part == "lookup":
        lookup(first, *others)
    elif arguments.part == "meaning":
        meaning(hiero.load(first, fast=arguments.fast), *others, arguments.languages)
    else:
        update(hiero.load(first, fast=arguments.fast), *others)


if __name__ == "__main__":
    main()

"""Empty the PO files of a folder, fill them in with a model, and check and score the result.

It needs gettext's msgfmt. Each plural form counts as one sentence.
"""

import argparse
import subprocess
import tempfile
from pathlib import Path

from translate.storage import pypo

import hiero
from benchmarks.confidence import print_fifths
from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.formats.po.reading import Message, parse_po
from hiero.training.evaluation.metrics import Scorer


def write_emptied(original: Path, copy: Path) -> None:
    catalogue = pypo.pofile.parsestring(original.read_bytes())
    for unit in catalogue.units:
        if not (unit.isheader() or unit.isobsolete()):
            unit.target = [""] * len(unit.target.strings) if unit.hasplural() else ""
            unit.markfuzzy(False)
    copy.write_bytes(bytes(catalogue))


def messages_of(path: Path) -> list[Message]:
    return parse_po(path.name, list(Lines(path))).messages


def _row(name: str, pairs: list[tuple[hiero.Draft, str]]) -> dict[str, object]:
    scorer, lines = Scorer([[one for _, one in pairs]], None), [draft.text for draft, _ in pairs]
    scores = {metric: f"{scorer.corpus_score(metric, lines):.2f}" for metric in ("bleu", "chrf")}
    return {"file": name, "sentences": len(pairs)} | scores


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("model")
    parser.add_argument("folder", type=Path)
    parser.add_argument("--fast", action="store_true")
    arguments = parser.parse_args()
    model, rows, everything = hiero.load(arguments.model, fast=arguments.fast), [], []
    for original in sorted(arguments.folder.glob("*.po")):
        with tempfile.TemporaryDirectory() as folder:
            empty, filled = Path(folder, "empty.po"), Path(folder, "filled.po")
            write_emptied(original, empty)
            drafts = model.translate_file(empty, filled).drafts
            command = ["msgfmt", "--check-format", "--use-fuzzy", "-o", f"{folder}/mo", filled]
            status, messages = subprocess.run(command).returncode, messages_of(filled)
        pairs = [
            (hiero.Draft(" ".join(text.split()), draft.confidence), " ".join(reference.split()))
            for (_, draft), own, theirs in zip(drafts, messages, messages_of(original), strict=True)
            for text, reference in zip(own.targets, theirs.targets, strict=True)
        ]
        checks = {
            "msgfmt": "fails" if status else "passes",
            "left empty": sum(not all(message.targets) for message in messages),
        }
        rows.append(_row(original.name, pairs) | checks)
        everything += pairs
    print_table([*rows, _row("all", everything)])
    print_fifths(*zip(*everything, strict=True))


if __name__ == "__main__":
    main()

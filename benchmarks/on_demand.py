"""A model that finds its rules on demand, against the same model with all its rules stored.

Both translate a test set in turn, on one thread. Loading is left out. Stored rules have no features
from the lexicon, so some lines differ if the model has one.
"""

import argparse
import json
import statistics
import tempfile
from pathlib import Path

from benchmarks.measure import HIERO, Usage, measure, print_table
from hiero.base.lines import Lines
from hiero.base.settings import Resources
from hiero.models.on_demand.building import write_whole_grammar
from hiero.training.evaluation.metrics import Scorer
from hiero.translation.features.built_in import weights_needing
from hiero.translation.model_folder.cache import size_of


def _store_rules(model: Path, twin: Path) -> None:
    manifest = json.loads((model / "model.json").read_text("utf-8"))
    (twin / "parts").mkdir(parents=True)
    for role, name in manifest["files"].items():
        if role == "grammar":
            write_whole_grammar(model / name, twin / name, Resources())
        else:
            (twin / name).symlink_to((model / name).absolute())
    manifest.get("checksums", {}).pop(manifest["files"]["grammar"], None)
    for weights in (manifest["weights"], manifest.get("fast_weights", {})):
        for name in weights_needing("lessons") | weights_needing("lexicon_rules"):
            weights.pop(name, None)
    (twin / "model.json").write_text(json.dumps(manifest), "utf-8")


def _translate(model: Path, source: Path, flags: list[str], word: Path) -> tuple[float, Usage]:
    command = [*HIERO, "translate", model, "--threads", 1, *flags]
    start = min(measure(command, word).wall for _ in range(2))
    usage = measure(command, source)
    return usage.wall - start, usage


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    for name in ("model", "source", "reference"):
        parser.add_argument(name, type=Path)
    parser.add_argument("--tokenize", help="sacrebleu's tokeniser; none for tokenised text")
    parser.add_argument("--repeats", type=int, default=3)
    arguments, rows = parser.parse_args(), []
    references = list(Lines(arguments.reference))
    scorer = Scorer([references], arguments.tokenize)
    with tempfile.TemporaryDirectory() as folder:
        models = {"stored": Path(folder, "stored"), "on demand": arguments.model}
        _store_rules(arguments.model, models["stored"])
        (word := Path(folder, "word")).write_text("a\n")
        for flags in ([], ["--fast"]):
            rounds = [
                [_translate(model, arguments.source, flags, word) for model in models.values()]
                for _ in range(arguments.repeats)
            ]
            seconds = [
                statistics.median(run[0] for run in runs) for runs in zip(*rounds, strict=True)
            ]
            outputs = [usage.output.split("\n")[:-1] for _, usage in rounds[0]]
            rows += [
                {
                    "rules": " ".join([name, *flags]),
                    "folder MB": f"{size_of(models[name]) / 1e6:,.0f}",
                    "BLEU": f"{scorer.corpus_score('bleu', output):.2f}",
                    "other lines": sum(map(str.__ne__, output, outputs[0])),
                    "sentences/s": f"{len(references) / own:.1f}",
                    "ratio": f"{seconds[0] / own:.2f}",
                }
                for name, output, own in zip(models, outputs, seconds, strict=True)
            ]
    print_table(rows)


if __name__ == "__main__":
    main()

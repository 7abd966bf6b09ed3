"""`hiero demo`: the whole pipeline on a small synthetic corpus."""

import random
import re
import tempfile
import tomllib
from collections.abc import Iterator, Mapping, Sequence
from contextlib import ExitStack
from importlib.resources import files
from pathlib import Path

from hiero.api.training import train
from hiero.base.files import owned_folder, scratch_path, write_lines
from hiero.base.lines import Lines
from hiero.base.settings import Resources
from hiero.training.evaluation.metrics import evaluate_files
from hiero.translation.model_folder.manifest import SUMMARY

SIZES = {"train": 1200, "dev": 100, "test": 100}
_SLOT = re.compile(r"\{(\w+)\}")
_CONFIG = """\
# The corpus is synthetic and model-written: scores on it are no evidence of quality.
features = ["paste", "linear"]

[data]
source = "train.de"
target = "train.en"
source_trees = "train.de.tree"
target_trees = "train.en.tree"
dev_source = "dev.de"
dev_target = "dev.en"

[align]
model = "fast_align"  # eflomal is misled by so few, so regular patterns

[lm]
order = 3
classes = 20

[tune]
iterations = 3

[[test]]
source = "test.de"
references = "test.en"

[[system]]
name = "baseline"
features = []

[[system]]
name = "soft syntax"
features = ["linear"]"""


def _expand(
    entries: Mapping[str, Sequence[list[str]]], name: str, choices: random.Random
) -> list[str]:
    pair = entries[name][int(choices.random() * len(entries[name]))]
    fillers = {slot: _expand(entries, slot, choices) for slot in _SLOT.findall(pair[0])}
    return [
        fragment.format_map({slot: filler[side] for slot, filler in fillers.items()})
        for side, fragment in enumerate(pair)
    ]


def _sentence(tree: str) -> str:
    text = re.sub(r" (?=[,.?])", "", " ".join(re.findall(r"([^ ()]+)\)", tree)))
    return text[0].upper() + text[1:]


def write_corpus(folder: Path, sizes: Mapping[str, int] = SIZES) -> Path:
    """Write text, trees and a config; no German sentence occurs twice. Returns the config."""
    entries = tomllib.loads((files("hiero.api") / "demo.toml").read_text("utf-8"))
    choices, pairs = random.Random(0), dict[str, str]()
    while len(pairs) < sum(sizes.values()):
        pairs.setdefault(*_expand(entries, "sentence", choices))
    remaining = list(pairs.items())
    choices.shuffle(remaining)  # later sentences are rarer kinds
    for part, size in sizes.items():
        chosen, remaining = remaining[:size], remaining[size:]
        for language, trees in zip(("de", "en"), zip(*chosen, strict=True), strict=True):
            write_lines(folder / f"{part}.{language}", map(_sentence, trees))
            write_lines(folder / f"{part}.{language}.tree", [f"(ROOT {tree})" for tree in trees])
    write_lines(folder / "demo.toml", [_CONFIG])
    return folder / "demo.toml"


def run_demo(output: str | None, resources: Resources) -> Iterator[str]:
    """Do the work, and yield what to tell the user along the way."""
    with ExitStack() as stack:
        path = output or stack.enter_context(scratch_path(Path(tempfile.gettempdir()), "the demo"))
        folder = stack.enter_context(owned_folder(path, "demo"))
        yield "Training on a synthetic, model-written German-English travel corpus."
        model = train(write_corpus(folder), folder / "model", resources=resources)
        yield "\n".join(["", *Lines(folder / "model" / SUMMARY), ""])
        sources = list(Lines(folder / "test.de"))
        translations = list(model.translate_all(sources, resources=resources))
        write_lines(folder / "test.output", translations)
        for source, translation in zip(sources[:4], translations, strict=False):
            yield f"{source}\n  {translation}"
        (score,) = evaluate_files([folder / "test.output"], [folder / "test.en"])
        yield f"\ntest BLEU {score.bleu:.1f}, TER {score.ter:.1f}"
        yield "The corpus is synthetic, so these scores show only that all stages work."
        if output:
            yield f'Try: hiero explain {folder / "model"} "Ich möchte ein kleines Zimmer buchen."'

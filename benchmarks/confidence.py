"""How well a model's confidence tells good translations from bad ones.

`fifths` sorts a test set by confidence, and scores each fifth. `fit` prints new weights for
hiero/translate/confidence.py; give it dev sets. Both take MODEL SOURCE REFERENCE, once or more.
"""

import argparse
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

import hiero
from benchmarks.measure import print_table
from hiero.base.lines import Lines
from hiero.text.segments.segment import is_mark
from hiero.training.evaluation.metrics import Scorer
from hiero.translation.model_folder.manifest import read_manifest
from hiero.translation.model_folder.opening import open_translator
from hiero.translation.output.confidence import RIVALS, Signs, evidence_of

_RIDGE = 1e-4


def print_fifths(drafts: Sequence[hiero.Draft], references: Sequence[str]) -> None:
    order = np.argsort([draft.confidence for draft in drafts], kind="stable")
    rows, scores = [], []
    for number, part in enumerate(np.array_split(order, 5), 1):
        scorer = Scorer([[references[at] for at in part]], None)
        scores.append(scorer.corpus_score("chrf", [drafts[at].text for at in part]))
        mean = np.mean([drafts[at].confidence for at in part])
        rows.append({"fifth": number, "confidence": f"{mean:.2f}", "chrF": f"{scores[-1]:.1f}"})
    print_table(
        [*rows, {"fifth": "gap", "confidence": "", "chrF": f"{scores[-1] - scores[0]:.1f}"}]
    )


def _words(folder: Path, source: str, reference: str, fast: bool) -> Iterator[tuple[Signs, bool]]:
    """The signs of each output word, and whether the reference has that word."""
    translator = open_translator(folder, read_manifest(folder, fast))
    lists = translator.decode_all(list(Lines(source)), RIVALS)
    for kbest, line in zip(lists, Lines(reference), strict=True):
        left = Counter(word.lower() for word in translator.codec.target_words(line))
        signs = [one for found in kbest.searches for one in evidence_of(kbest.system, found).signs]
        for word, own in zip(kbest.word_lists[0], signs, strict=True):
            if own and not is_mark(word):
                yield own, left[word.lower()] > 0
                left[word.lower()] -= 1


def _fitted(sets: Sequence[Sequence[tuple[Signs, bool]]]) -> Signs:
    """Logistic regression by Newton's method. Each set weighs the same."""
    signs = np.array([one for words in sets for one, _ in words], float)
    labels = np.array([is_right for words in sets for _, is_right in words], float)
    shares = np.concatenate([np.full(len(words), 1 / len(words) / len(sets)) for words in sets])
    weights = np.zeros(signs.shape[1])
    for _ in range(25):
        chances = 1 / (1 + np.exp(-signs @ weights))
        slope = signs.T @ (shares * (chances - labels)) + _RIDGE * weights
        curve = signs.T @ (signs * (shares * chances * (1 - chances))[:, None])
        weights -= np.linalg.solve(curve + _RIDGE * np.eye(len(weights)), slope)
    return Signs(*np.round(weights, 2).tolist())


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=["fifths", "fit"])
    parser.add_argument("files", nargs="+")
    parser.add_argument("--fast", action="store_true")
    arguments = parser.parse_args()
    sets = list(zip(*[iter(arguments.files)] * 3, strict=True))
    if arguments.part == "fit":
        print(
            _fitted([list(_words(Path(model), *texts, arguments.fast)) for model, *texts in sets])
        )
        return
    for folder, source, reference in sets:
        model = hiero.load(folder, fast=arguments.fast)
        print_fifths(list(map(model.draft, Lines(source))), list(Lines(reference)))


if __name__ == "__main__":
    main()

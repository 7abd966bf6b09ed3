"""A program that trains one direction: a pickled job on standard input, links on standard output.

Thot holds the GIL and is repeatable only on one thread, so each direction gets a process.
"""

import os
import pickle
import sys
import threading
from typing import Any

from thot import alignment as thot

Sentences = list[list[int]]
_ITERATIONS = 5
_BRIEF = 8, 8, 30  # eflomal's sweeps with each of its three models, where it is one of many votes
_MANY_PAIRS = 25_000  # from which its own schedule is no longer


def _train(model: Any, iterations: int | None = _ITERATIONS) -> Any:
    model.start_training()
    for _ in range(iterations or model.scheduled_iterations):
        model.train()
    model.end_training()
    return model


def align(
    name: str, seed: int, samplers: int, is_brief: bool, given: Sentences, made: Sentences
) -> Sentences:
    """Per word of `made`: the position in `given` that it comes from, from 1; 0 for none."""
    kinds = {"eflomal": thot.EflomalAlignmentModel, "fast_align": thot.FastAlignModel}
    model: Any = kinds.get(name, thot.Ibm1AlignmentModel)()
    pairs = [
        (list(map(str, one)), list(map(str, other))) for one, other in zip(given, made, strict=True)
    ]
    for pair in pairs:
        model.add_sentence_pair(*pair)
    if name == "eflomal":
        model.seed, model.num_samplers, model.emit_training_alignments = seed, samplers, True
        if is_brief and len(pairs) < _MANY_PAIRS:
            model.auto_iterations = False
            model.set_iterations(*_BRIEF)
        _train(model, None)
        return [model.get_training_alignment(index)[1].to_list() for index in range(len(pairs))]
    model.variational_bayes = name == "fast_align"
    _train(model)
    if name != "fast_align":
        model = _train(thot.HmmAlignmentModel(model))
    if name == "ibm4":
        model = _train(thot.Ibm4AlignmentModel(_train(thot.Ibm3AlignmentModel(model))))
    return [model.get_best_alignment(*pair)[1].to_list() for pair in pairs]


def _exit_with_parent() -> None:
    os.read(0, 1)  # returns when the parent's end of the pipe closes
    os._exit(1)


if __name__ == "__main__":
    results = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever Thot prints must not mix with the results
    job = pickle.load(sys.stdin.buffer)
    threading.Thread(target=_exit_with_parent, daemon=True).start()
    pickle.dump(align(*job), results)
    results.close()
    os._exit(0)

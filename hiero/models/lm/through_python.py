"""A KenLM model for the compiled search, through its Python API: slow, but safe with any build.

That API hides a state's words and backoffs. So a state here is always the last words in full,
which makes backoffs needless, and lets the search recombine a little less.
"""

import ctypes
from functools import lru_cache, partial
from typing import Any

import kenlm

from hiero.base.sharing import ProcessLock
from hiero.engines.decoder import kenlm_native

_MOST_WORDS = 15  # in a state. It is the same for all models, since the search keeps one table
_BEGIN = 1  # the id of <s>


class _State(ctypes.Structure):
    _fields_ = (
        ("words", ctypes.c_int32 * _MOST_WORDS),  # the latest first
        ("backoffs", ctypes.c_float * _MOST_WORDS),
        ("length", ctypes.c_int32),
    )


def _probability(model: Any, words: list[str], history: tuple[int, ...], word: int) -> float:
    state, following = kenlm.State(), kenlm.State()
    model.NullContextWrite(state)
    for earlier in reversed(history):
        model.BaseScore(state, words[earlier], following)
        state, following = following, state
    return float(model.BaseScore(state, words[word], following))


class PythonModel:
    """Stands in for a `kenlm_native.NativeModel`."""

    def __init__(self, model: Any, flat_unknown: bool = False) -> None:
        self._model, self._words, self._ids = model, ["<unk>", "<s>"], {b"<s>": _BEGIN}
        probability = lru_cache(1 << 18)(partial(_probability, model, self._words))
        order = model.order

        def full_score(_: int, result: int, address: int, word: int, out: int) -> None:
            state, following = _State.from_address(address), _State.from_address(out)
            history = state.words[: state.length]
            found = kenlm_native.FullScore.from_address(result)
            found.probability, found.independent_left = probability(tuple(history), word), False
            kept = [word, *history][: order - 1]
            ctypes.memset(out, 0, ctypes.sizeof(_State))
            following.words[: len(kept)], following.length = kept, len(kept)

        self._callback = kenlm_native.MODEL_FIRST(full_score)
        self._begin = _State((_BEGIN,), length=1)
        self.handle = kenlm_native.Handle(
            model=0,
            full_score=ctypes.cast(self._callback, ctypes.c_void_p).value or 0,
            begin_state=ctypes.addressof(self._begin),
            state_size=ctypes.sizeof(_State),
            order=order,
            flat_word=0 if flat_unknown else -1,
            is_model_first=True,
        )
        self._lock = ProcessLock()

    def index(self, word: bytes) -> int:
        """Give a word an id; 0 if the model lacks it."""
        with self._lock:
            if word not in self._ids and word in self._model:
                self._ids[word] = len(self._words)
                self._words.append(word.decode())
            return self._ids.get(word, 0)

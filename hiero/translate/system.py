"""A grammar with its language models, loaded once for any number of weights and threads."""

import os
from dataclasses import dataclass
from functools import lru_cache, partial
from typing import Any

import numpy as np

from hiero.engines.decoder import inputs, search
from hiero.features import SEARCH_FEATURES
from hiero.grammar.opening import open_grammar
from hiero.lm.loading import LanguageModel
from hiero.settings import GrammarFormat
from hiero.translate.glossary import Term, Unit
from hiero.translate.results import Spelling


@dataclass(frozen=True)
class Files:
    grammars: tuple[str, ...]
    grammar_format: GrammarFormat | None = None
    weighted: tuple[str, ...] = ()  # see `open_grammar`
    lm: str | None = None
    class_lm: tuple[str, str] | None = None  # the model, and the words' classes


class System:
    """Pickles as its file names, so that a cluster's workers load it once each."""

    def __init__(self, files: Files) -> None:
        self.files = files
        self.models = [] if files.lm is None else [LanguageModel(files.lm)]
        self.models += [LanguageModel(*files.class_lm)] if files.class_lm and files.lm else []
        self.grammar = grammar = open_grammar(files.grammars, files.grammar_format, files.weighted)
        own = [feature.name for feature in SEARCH_FEATURES]
        self.features = list(dict.fromkeys([*own, *grammar.features]))
        words = grammar.target_words
        self.spelling = Spelling(grammar, np.array([*words, ""], object), self.features)
        ids = [model.vocabulary_ids(words) for model in self.models]
        self.lm_ids = np.array(ids, np.int32).reshape(len(ids), len(words) + inputs.FIRST_NEW_WORD)
        self._lm_ids_of = lru_cache(maxsize=1 << 15)(partial(_lm_ids, self.models))

    def __reduce__(self) -> tuple[Any, ...]:
        files, absolute = self.files, os.path.abspath
        class_lm = files.class_lm and (absolute(files.class_lm[0]), absolute(files.class_lm[1]))
        grammars, lm = tuple(map(absolute, files.grammars)), files.lm and absolute(files.lm)
        changed = tuple(os.stat(path).st_mtime_ns for path in [*grammars, lm] if path)
        return _shared_system, (
            Files(grammars, files.grammar_format, files.weighted, lm, class_lm),
            changed,
        )

    def output_id(self, word: str, new_words: dict[str, int]) -> int:
        """A word that the grammar lacks is added to `new_words`."""
        known = self.grammar.target_ids.get(word)
        if known is not None:
            return known
        first = len(self.grammar.target_words) + inputs.FIRST_NEW_WORD
        return new_words.setdefault(word, first + len(new_words))

    def request(self, units: list[Unit], new_words: dict[str, int]) -> search.Request:
        words, options, features = [], [], []
        for unit in units:
            if isinstance(unit, Term):
                words.append(inputs.UNKNOWN_WORD)
                options.append(
                    [
                        [self.output_id(word, new_words) for word in target]
                        for target in unit.targets
                    ]
                )
                features.append(inputs.NO_FEATURE)
            else:
                words.append(self.grammar.source_ids.get(unit, inputs.UNKNOWN_WORD))
                options.append([[self.output_id(unit, new_words)]])
                features.append(inputs.PASS_THROUGH)
        lm_ids = list(map(self._lm_ids_of, new_words))
        return search.Request(words, options, features, lm_ids)


def _lm_ids(models: list[LanguageModel], word: str) -> list[int]:
    return [model.id(word) for model in models]


@lru_cache(maxsize=1)
def _shared_system(files: Files, _changed: tuple[int, ...]) -> System:
    return System(files)

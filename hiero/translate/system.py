"""Rules with their language models, loaded once for any number of weights and threads."""

import os
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from typing import Self

import numpy as np

from hiero.engines.decoder import inputs, search
from hiero.features import SEARCH_FEATURES
from hiero.grammar.opening import open_grammar
from hiero.grammar.source import RuleSource
from hiero.lm.loading import LanguageModel
from hiero.segments.segment import Token
from hiero.settings import GrammarFormat
from hiero.translate.candidates import Candidates


@dataclass(frozen=True)
class SystemFiles:
    """All that it takes to open a system, here or on a cluster's worker."""

    grammars: tuple[str, ...]
    grammar_format: GrammarFormat | None = None
    weighted: tuple[str, ...] = ()  # see `open_grammar`
    lm: str | None = None
    class_lm: tuple[str, str] | None = None  # the model, and the words' classes

    @property
    def paths(self) -> list[str]:
        return [path for path in (*self.grammars, self.lm, *(self.class_lm or ())) if path]

    def absolute(self) -> Self:
        full = os.path.abspath
        return replace(
            self,
            grammars=tuple(map(full, self.grammars)),
            lm=self.lm and full(self.lm),
            class_lm=self.class_lm and (full(self.class_lm[0]), full(self.class_lm[1])),
        )

    def open_rules(self) -> RuleSource:
        """The one place that decides where rules come from."""
        return open_grammar(self.grammars, self.grammar_format, self.weighted)


class System:
    """Turns tokens into the engine's ids, and its ids back into words."""

    def __init__(self, files: SystemFiles) -> None:
        self.files = files
        self.models = [] if files.lm is None else [LanguageModel(files.lm)]
        self.models += [LanguageModel(*files.class_lm)] if files.class_lm and files.lm else []
        self.rules = files.open_rules()
        own = [feature.name for feature in SEARCH_FEATURES]
        self.features = list(dict.fromkeys([*own, *self.rules.features]))
        words = self.rules.target_words
        self._words = np.array([*words, ""], object)
        self.first_new_word = len(words) + inputs.FIRST_NEW_WORD
        ids = [model.vocabulary_ids(words) for model in self.models]
        self.lm_ids = np.array(ids, np.int32).reshape(len(ids), self.first_new_word)
        self._lm_ids_of = lru_cache(maxsize=1 << 15)(partial(_lm_ids, self.models))

    def output_id(self, word: str, new_words: dict[str, int]) -> int:
        """A word that no rule has is added to `new_words`."""
        known = self.rules.target_ids.get(word)
        if known is not None:
            return known
        return new_words.setdefault(word, self.first_new_word + len(new_words))

    def request(self, tokens: list[Token], new_words: dict[str, int]) -> search.Request:
        words, options, features = [], [], []
        source_ids = self.rules.source_ids
        for token in tokens:
            if token.term:
                words.append(inputs.UNKNOWN_WORD)
                targets = token.term.targets
                options.append([[self.output_id(word, new_words) for word in t] for t in targets])
                features.append(inputs.NO_FEATURE)
            else:
                words.append(source_ids.get(token.word, inputs.UNKNOWN_WORD))
                options.append([[self.output_id(token.word, new_words)]])
                features.append(inputs.PASS_THROUGH)
        lm_ids = list(map(self._lm_ids_of, new_words))
        return search.Request(words, options, features, lm_ids)

    def spell(self, candidates: Candidates) -> list[list[str]]:
        """The words of each candidate."""
        ids, bounds = candidates.hypotheses.words, candidates.hypotheses.word_offsets.tolist()
        words: list[str] = self._words.take(ids, mode="clip").tolist()
        if candidates.new_words:
            for index in np.flatnonzero(ids >= self.first_new_word).tolist():
                words[index] = candidates.new_words[ids[index] - self.first_new_word]
        return [words[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]


def _lm_ids(models: list[LanguageModel], word: str) -> list[int]:
    return [model.id(word) for model in models]

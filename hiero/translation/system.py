"""Rules with their language models and network, loaded once for all weights and threads."""

import copy
import os
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import lru_cache, partial
from pathlib import Path
from typing import TYPE_CHECKING, Self

import numpy as np

from hiero.base.jit import Array
from hiero.base.settings import GrammarFormat
from hiero.base.spares import Spares
from hiero.engines.decoder import inputs, search
from hiero.models.grammar.opening import open_grammar
from hiero.models.grammar.source import RuleFinder, RuleSource, SentenceRules
from hiero.models.lm.loading import LanguageModel
from hiero.models.on_demand.source import OnDemandRules
from hiero.models.on_demand.storage import is_index
from hiero.models.weights.features import (
    LATTICE_COST,
    LATTICE_LOG,
    LESSON_NGRAMS,
    NEURAL,
    SEARCH_FEATURES,
)
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.search_input import SearchInput, input_tree

if TYPE_CHECKING:
    from hiero.models.neural.scorer import NeuralScorer


@dataclass(frozen=True)
class SystemFiles:
    """All that it takes to open a system, here or on a cluster's worker."""

    grammars: tuple[str, ...]
    grammar_format: GrammarFormat | None = None
    weighted: tuple[str, ...] = ()  # see `open_grammar`
    lm: str | None = None
    class_lm: tuple[str, str] | None = None  # the model, and the words' classes
    network: str | None = None
    journal: str | None = None  # of the lessons; it need not exist
    berkeley_lm: bool = False  # see `LanguageModel`
    lattices: bool = False  # whether any other name in `weighted` may be a score of an edge

    @property
    def paths(self) -> list[str]:
        paths = *self.grammars, self.lm, *(self.class_lm or ()), self.network
        return [path for path in paths if path]

    def absolute(self) -> Self:
        full = os.path.abspath
        return replace(
            self,
            grammars=tuple(map(full, self.grammars)),
            lm=self.lm and full(self.lm),
            class_lm=self.class_lm and (full(self.class_lm[0]), full(self.class_lm[1])),
            network=self.network and full(self.network),
            journal=self.journal and full(self.journal),
        )

    def open_rules(self) -> RuleSource:
        """The one place that decides where rules come from."""
        if len(self.grammars) == 1 and is_index(self.grammars[0]):
            return OnDemandRules(self.grammars[0], self.journal)
        return open_grammar(self.grammars, self.grammar_format, self.weighted)


def _open_network(path: str) -> "NeuralScorer":
    from hiero.models.neural.scorer import NeuralScorer  # it takes time, and many systems have none

    return NeuralScorer(Path(path))


class System:
    """Turns tokens into the engine's ids, and its ids back into words."""

    def __init__(self, files: SystemFiles) -> None:
        self.files = files
        self.models = [] if files.lm is None else [LanguageModel(files.lm, None, files.berkeley_lm)]
        self.models += [LanguageModel(*files.class_lm)] if files.class_lm and files.lm else []
        self.rules = files.open_rules()
        # The rules that they have found do not depend on weights, so tuning finds them once.
        self.finders: Spares[RuleFinder] = Spares()
        self.network = _open_network(files.network) if files.network else None
        own = [feature.name for feature in SEARCH_FEATURES]
        own += [NEURAL.name] if self.network else []
        own += [LESSON_NGRAMS.name] if self.learner else []
        self.features = list(dict.fromkeys([*own, *self.rules.features]))
        self.lattice_features = [
            name
            for name in files.weighted
            if name not in self.features
            and (files.lattices or name.startswith((LATTICE_COST, LATTICE_LOG)))
        ]
        self.features += self.lattice_features
        words = self.rules.target_words
        self._words = np.array([*words, ""], object)
        self.first_new_word = len(words) + inputs.FIRST_NEW_WORD
        ids = [model.vocabulary_ids(words) for model in self.models]
        self.lm_ids = np.array(ids, np.int32).reshape(len(ids), self.first_new_word)
        self._lm_ids_of = lru_cache(maxsize=1 << 15)(partial(_lm_ids, self.models))

    @property
    def learner(self) -> OnDemandRules | None:
        """The rules, if they are of the kind that takes lessons."""
        rules = self.rules
        return rules if isinstance(rules, OnDemandRules) and rules.journal else None

    def with_journal(self, path: str) -> Self:
        """The same system with other lessons."""
        assert self.learner
        other = copy.copy(self)
        other.files, other.rules = (
            replace(self.files, journal=path),
            self.learner.with_journal(path),
        )
        other.finders = Spares()
        return other

    def weight_vector(self, weights: Mapping[str, float]) -> Array:
        return np.array([weights.get(name, 0.0) for name in self.features], float)

    def lm_weight(self, weights: Mapping[str, float]) -> float:
        """Weights have no fixed scale. This one says how far apart two scores really are."""
        return sum(weights.get(one.name, 0.0) for one in SEARCH_FEATURES[: len(self.models)])

    def word_of(self, output_id: int, new_words: list[str]) -> str:
        is_new = output_id >= self.first_new_word
        return new_words[output_id - self.first_new_word] if is_new else self._words[output_id]

    def output_id(self, word: str, new_words: dict[str, int]) -> int:
        """A word that no rule has is added to `new_words`."""
        known = self.rules.target_ids.get(word)
        if known is not None:
            return known
        return new_words.setdefault(word, self.first_new_word + len(new_words))

    def request(self, source: SearchInput, rules: SentenceRules) -> search.Request:
        """The words of the tokens that no rule has are added to `rules.new_words`."""
        options, features, new_words = [], [], rules.new_words
        for token in source.tokens:
            targets = token.term.targets if token.term else [token.words]
            options.append([[self.output_id(word, new_words) for word in one] for one in targets])
            features.append(inputs.NO_FEATURE if token.term else inputs.PASS_THROUGH)
        lm_ids = list(map(self._lm_ids_of, new_words))
        shape = source.shape
        tree = input_tree(shape, self.rules.shape_ids(shape), rules.words) if shape else None
        return search.Request(
            rules.trie, source.graph, rules.words, options, features, lm_ids, tree
        )

    def spell(self, candidates: Candidates) -> list[list[str]]:
        """The words of each candidate."""
        ids, bounds = candidates.hypotheses.words, candidates.hypotheses.word_offsets.tolist()
        words: list[str] = self._words.take(ids, mode="clip").tolist()
        if candidates.new_words:
            for index in np.flatnonzero(ids >= self.first_new_word).tolist():
                words[index] = self.word_of(ids[index], candidates.new_words)
        return [words[start:end] for start, end in zip(bounds, bounds[1:], strict=False)]


def _lm_ids(models: list[LanguageModel], word: str) -> list[int]:
    return [model.id(word) for model in models]

"""The files of a system, and what they hold once they are open."""

import os
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Self

from hiero.base.settings import GrammarFormat
from hiero.models.grammar.opening import open_grammar
from hiero.models.grammar.source import RuleSource
from hiero.models.lexicon.lexicon import Lexicon
from hiero.models.lexicon.retaught import NewUses, new_uses
from hiero.models.lm.loading import LanguageModel, LanguageModels
from hiero.models.memory.store import TranslationMemory
from hiero.models.on_demand.source import OnDemandRules
from hiero.models.on_demand.storage import is_index
from hiero.models.word_order.orientations import ORIENTATIONS, OrientationTable
from hiero.models.words.compounding import Compounding
from hiero.models.words.table import WordTable
from hiero.text.trees.reshaping import ELEMENTARY_FORMS
from hiero.translation.output_words import OutputWords

if TYPE_CHECKING:
    from hiero.models.neural.scorer import NeuralModel
    from hiero.models.word_order.storage import OrderModel


@dataclass(frozen=True)
class SystemFiles:
    """All that it takes to open a system, here or on a cluster's worker."""

    grammars: tuple[str, ...]
    grammar_format: GrammarFormat | None = None
    weighted: tuple[str, ...] = ()  # the names of its weights; see `open_grammar` and `FeatureSet`
    lm: str | None = None
    class_lm: tuple[str, str] | None = None  # the model, and the words' classes
    network: str | None = None
    lexicon: str | None = None
    memory: str | None = None  # the translation memory
    order: str | None = None  # the reordering model
    orientations: str | None = None
    word_table: str | None = None
    journal: str | None = None  # of the lessons; it need not exist
    berkeley_lm: bool = False  # see `LanguageModel`
    lattices: bool = False  # whether any other name in `weighted` may be a score of an edge

    @property
    def paths(self) -> list[str]:
        paths = (
            *self.grammars,
            self.lm,
            *(self.class_lm or ()),
            self.network,
            self.lexicon,
            self.memory,
            self.order,
            self.orientations,
            self.word_table,
        )
        return [path for path in paths if path]

    def absolute(self) -> Self:
        full = os.path.abspath
        return replace(
            self,
            grammars=tuple(map(full, self.grammars)),
            lm=self.lm and full(self.lm),
            class_lm=self.class_lm and (full(self.class_lm[0]), full(self.class_lm[1])),
            network=self.network and full(self.network),
            lexicon=self.lexicon and full(self.lexicon),
            memory=self.memory and full(self.memory),
            order=self.order and full(self.order),
            orientations=self.orientations and full(self.orientations),
            word_table=self.word_table and full(self.word_table),
            journal=self.journal and full(self.journal),
        )

    def open_rules(self) -> RuleSource:
        """Open the grammars or the indexed corpus. Only this decides where rules come from."""
        if len(self.grammars) == 1 and is_index(self.grammars[0]):
            return OnDemandRules(self.grammars[0], self.journal, self.lexicon)
        grammar = open_grammar(self.grammars, self.grammar_format, self.weighted)
        if grammar.traits.source_trees not in ELEMENTARY_FORMS:
            return grammar
        from hiero.models.elementary.source import ElementaryRules  # few systems need it

        return ElementaryRules(grammar)


def _open_network(path: str) -> "NeuralModel":
    from hiero.models.neural.scorer import NeuralModel  # it takes time, and many systems have none

    return NeuralModel(Path(path))


def _open_order_model(path: str) -> "OrderModel":
    from hiero.models.word_order.storage import OrderModel  # as for the network

    return OrderModel(Path(path))


@dataclass(frozen=True)
class Parts:
    """The rules and models of a system, which its features read."""

    rules: RuleSource
    words: OutputWords
    language_models: LanguageModels
    network: "NeuralModel | None"
    lexicon: Lexicon | None
    memory: TranslationMemory | None
    order: "OrderModel | None"
    orientations: OrientationTable | None
    word_table: WordTable | None

    @property
    def compounding(self) -> Compounding | None:
        """How the target language joins words, if it does."""
        table = self.word_table
        return table.compounding if table and table.compounding.is_used else None

    @property
    def teachable_rules(self) -> OnDemandRules | None:
        """The rules, if they are of the kind that takes lessons."""
        rules = self.rules
        return rules if isinstance(rules, OnDemandRules) and rules.journal else None

    def new_uses(self) -> NewUses:
        """Find what today's lessons teach against the lexicon."""
        rules = self.teachable_rules
        return new_uses(self.lexicon, rules.taught()) if rules and self.lexicon else {}


def open_parts(files: SystemFiles) -> Parts:
    models = [] if files.lm is None else [LanguageModel(files.lm, None, files.berkeley_lm)]
    models += [LanguageModel(*files.class_lm)] if files.class_lm and files.lm else []
    rules = files.open_rules()
    network = _open_network(files.network) if files.network else None
    words = rules.target_words
    if isinstance(rules, OnDemandRules):
        lexicon = rules.lexicon
    else:
        lexicon = Lexicon(files.lexicon, ((), words)) if files.lexicon else None
    memory = TranslationMemory(files.memory) if files.memory else None
    order = _open_order_model(files.order) if files.order else None
    orientations = ORIENTATIONS.read(files.orientations) if files.orientations else None
    language_models = LanguageModels(models, words)
    word_table = WordTable(files.word_table) if files.word_table else None
    others = network, lexicon, memory, order, orientations, word_table
    return Parts(rules, OutputWords(rules), language_models, *others)

"""The n-gram language models as features. `decoder/lm_state.py` has their states."""

from functools import partial
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.engines.decoder import inputs, lm_state, scorers
from hiero.translation.features.contract import Column, CompiledFeature, SentenceContext
from hiero.translation.parts import Parts


class _ThreadTables:
    """One thread's states and joins, with the models' ids of the latest sentence's new words."""

    def __init__(self, parts: Parts, size: int) -> None:
        models, begin = parts.language_models, parts.words.known + inputs.BEGIN_WORD
        self._tables = lm_state.new_tables(size, models.handles, models.ids, begin)
        self._new_words: list[str] = []

    def for_sentence(self, context: SentenceContext) -> lm_state.LmTables:
        if (new_words := list(context.rules.new_words)) != self._new_words and new_words:
            first, tables = context.parts.words.first_new, self._tables
            end = first + len(new_words)
            if end > tables.ids.shape[1]:
                ids = np.pad(tables.ids, ((0, 0), (0, len(new_words) + 256)))
                tables = tables._replace(ids=ids, words=lm_state.unscored_words(ids.shape))
            tables.ids.T[first:end] = list(map(context.parts.language_models.ids_of, new_words))
            tables.words["state"][:, first:end] = lm_state.UNSCORED
            self._tables, self._new_words = tables, new_words
        return self._tables


def _tables(context: SentenceContext) -> lm_state.LmTables:
    own = context.memory.of(_ThreadTables, partial(_ThreadTables, context.parts))
    return own.for_sentence(context)


@scorers.of_words
class _NgramScorer(NamedTuple):
    """A rule's target words form runs around its gaps. Each run is scored once, by itself."""

    tables: lm_state.LmTables
    column: int
    slot: int

    def estimate_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        for model in range(len(self.tables.handles)):
            for symbol in rule.target:
                if symbol >= 0:
                    score = lm_state.word_fragment(self.tables, model, symbol)[1]
                    tally = scorers.add(tally, self.column + model, score)
        return tally

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        """The rule's state is that of the run before its first gap; a gap's, of the run after."""
        for model in range(len(self.tables.handles)):
            run, gaps, total, slot = rule.states, 0, 0.0, self.slot + model
            for symbol in rule.target:
                if symbol < 0:
                    run, gaps = rule.gaps[gaps].states, gaps + 1
                else:
                    run[slot], score = lm_state.append_word(self.tables, model, run[slot], symbol)
                    total += score
            tally = scorers.add(tally, self.column + model, total)
        return tally

    def score_tail(self, tail: scorers.TailView, tally: scorers.Tally) -> scorers.Tally:
        """Join the tail's words to those before it, and then the run after it."""
        tables, states = self.tables, tail.edge.states
        for model in range(len(tables.handles)):
            slot = self.slot + model
            state, before = lm_state.join(tables, model, states[slot], tail.states[slot])
            states[slot], after = lm_state.join(tables, model, state, tail.gap.states[slot])
            tally = scorers.add(tally, self.column + model, before + after)
        return tally


class NgramModels(CompiledFeature):
    """A model of words and one of their classes. They share a scorer, which serves 0, 1 or 2."""

    columns = (
        Column("LanguageModel", 1.0, "log10 probability of the output, with `<s>` and `</s>`"),
        Column("ClassLanguageModel", 0.3, "the same for the words' classes", needs="class_lm"),
    )
    slots, is_always_on = 2, True

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _NgramScorer:
        return _NgramScorer(_tables(context), column, slot)


@scorers.of_words
class _UnknownWordCounter(NamedTuple):
    ids: Array  # [model, output word]: KenLM's id, which is 0 for an unknown word
    column: int

    def score_rule(self, rule: scorers.RuleView, tally: scorers.Tally) -> scorers.Tally:
        if len(self.ids):
            for symbol in rule.target:
                if symbol >= 0 and self.ids[0, symbol] == 0:
                    tally = scorers.add(tally, self.column, 1.0)
        return tally


class UnknownWords(CompiledFeature):
    """Words that the language model does not know."""

    kind, name, start, is_always_on = "rule", "LanguageModel_OOV", -1.0, True

    def scorer(self, context: SentenceContext, column: int, slot: int) -> _UnknownWordCounter:
        return _UnknownWordCounter(_tables(context).ids, column)

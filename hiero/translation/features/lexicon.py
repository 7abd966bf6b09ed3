"""The features that keep the meaning. `hiero/models/lexicon` has the lexicon that they ask."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from hiero.base.arrays import STOP, Runs
from hiero.base.jit import Array
from hiero.models.lexicon.judging import Verdicts
from hiero.models.lexicon.retaught import NewUse
from hiero.models.lexicon.tables import NO_STEM, stem_of
from hiero.models.weights.names import RULE_DROPPED, RULE_INVENTED
from hiero.text.segments.segment import Guess, Token
from hiero.translation.features.contract import Column, OutputFeature
from hiero.translation.features.grammar_columns import GrammarColumns
from hiero.translation.parts import Parts
from hiero.translation.search.candidates import Candidates

# BLEU counts a lost "not" as one wrong word, so tuning alone would leave this cost too low.
_LEAST_COST = 1.5

# `on_demand/rows.py` computes these as it finds a rule, so that the search already heeds them.
LEXICON_RULES = GrammarColumns(
    Column(RULE_INVENTED, -0.3, "as `InventedWords`, of the rule alone", needs="lexicon_rules"),
    Column(RULE_DROPPED, -0.3, "as `DroppedWords`, of the rule alone", needs="lexicon_rules"),
)


class _Excuse(NamedTuple):
    """Words that the lexicon must not judge."""

    candidates: Array  # per candidate: whether it is concerned
    tokens: list[int]  # of those
    words: Array  # per word of all candidates


def _uses_of(word: str, use: NewUse, outputs: Runs, id_of: Callable[[str], int]) -> Array:
    """Tell which words of some outputs are this one, used as the lessons do."""
    is_there: Array = outputs.values == id_of(word)
    if use.beside and is_there.any():
        closed = outputs.closed()
        fits = np.isin(closed.values, list(map(id_of, use.beside)))
        is_there &= (np.roll(fits, 1) | np.roll(fits, -1))[closed.values != STOP]
    return is_there


def _added_by_edits(guesses: Sequence[Guess]) -> set[str]:
    """Find the words that stand for an affix of a new word, as "nicht" does for "un-"."""
    edited = ((guess.target, guess.basis[1].split(" ")) for guess in guesses if guess.basis)
    return {word for new, old in edited if len(new) > len(old) for word in new if word not in old}


def _excuses(parts: Parts, candidates: Candidates, tokens: Sequence[Token]) -> Iterator[_Excuse]:
    """Find what people have asked for: terms, and how lessons and repaired matches translate."""
    outputs, taught = candidates.words, parts.new_uses()
    id_of = partial(parts.words.id_of, new_words=parts.words.numbered(candidates.new_words))
    for place, token in enumerate(tokens):
        uses = taught.get(stem_of(token.word), {})
        if token.term:
            uses = {word: NewUse(True) for target in token.term.targets for word in target}
        elif token.guesses:
            uses = dict.fromkeys(_added_by_edits(token.guesses), NewUse(False)) | dict(uses)
        for word, use in uses.items():
            if (is_there := _uses_of(word, use, outputs, id_of)).any():
                has_it = Runs(outputs.offsets, is_there).sums() > 0
                yield _Excuse(has_it, [place] * use.replaces, is_there)
    for index, (_, frame, _) in enumerate(candidates.frame_rules):
        if any(frame.free):
            has_it = candidates.frames == index
            is_there = np.isin(outputs.values, list(map(id_of, frame.free[1])))
            yield _Excuse(has_it, list(frame.free[0]), is_there & has_it.repeat(outputs.lengths))


def verdicts_on(parts: Parts, candidates: Candidates) -> Verdicts:
    """Judge some candidates that translate the same tokens."""
    lexicon, tokens, (offsets, words) = parts.lexicon, candidates.source(0), candidates.words
    assert lexicon
    targets, is_new = lexicon.target.of_symbols(words), words >= parts.words.first_new
    targets[is_new] = lexicon.target.of(candidates.new_words)[words[is_new] - parts.words.first_new]
    sources = lexicon.source.of(token.word for token in tokens)[None]
    for excuse in _excuses(parts, candidates, tokens):
        targets[excuse.words] = NO_STEM
        if excuse.tokens:  # so each candidate needs a source of its own
            sources = np.broadcast_to(sources, (candidates.size, len(tokens))).copy()
            sources[np.ix_(excuse.candidates, np.array(excuse.tokens))] = NO_STEM
    runs = Runs(len(tokens) * np.arange(len(sources) + 1), sources.ravel())
    counts = np.full(len(sources), candidates.size // len(sources))
    return lexicon.judge(runs, counts, Runs(offsets, targets))


class LexiconScores(OutputFeature):
    """What the word lexicon makes of a whole output."""

    columns = tuple(
        Column(name, start, meaning, None, "lexicon", least)
        for name, start, least, meaning in (  # in the order of `Verdicts.totals`
            ("WordLexicon", 0.05, 0.0, "the log odds of its stems, given the source's"),
            ("MissingWords", -0.2, 0.05, "the log odds of the likely stems that it lacks"),
            ("InventedWords", -0.3, 0.05, "how surprising its stems are, given the source's"),
            ("DroppedWords", -0.6, 0.05, "how surprising the source's stems are, given its own"),
            ("KeyFaults", -0.3, _LEAST_COST, "the last three, of key stems alone"),
        )
    )
    is_always_on = True

    def fits(self, parts: Parts) -> bool:
        return parts.lexicon is not None

    def values(self, parts: Parts, candidates: Candidates) -> Array:
        values = np.empty((candidates.size, len(self.columns)))
        for ranks in candidates.by_source(np.arange(candidates.size)).values():
            own = candidates if len(ranks) == candidates.size else candidates.select(ranks)
            values[ranks] = verdicts_on(parts, own).totals
        return values

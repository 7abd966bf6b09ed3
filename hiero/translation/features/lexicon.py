"""The features that keep the meaning. `hiero/models/lexicon` has the lexicon that they ask."""

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from hiero.base.arrays import STOP, Runs
from hiero.base.jit import Array
from hiero.models.lexicon.judging import Verdicts
from hiero.models.lexicon.retaught import NewUse
from hiero.models.lexicon.tables import NO_STEM, stem_of
from hiero.models.weights.names import RULE_DROPPED, RULE_INVENTED
from hiero.text.segments.segment import Token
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


def _uses_of(word: str, use: NewUse, outputs: Runs, id_of: Callable[[str], int]) -> Array:
    """Tell which words of some outputs are this one, used as the lessons do."""
    is_there: Array = outputs.values == id_of(word)
    if use.beside and is_there.any():
        closed = outputs.closed()
        fits = np.isin(closed.values, list(map(id_of, use.beside)))
        is_there &= (np.roll(fits, 1) | np.roll(fits, -1))[closed.values != STOP]
    return is_there


def verdicts_on(
    parts: Parts, tokens: Sequence[Token], outputs: Runs, new_words: list[str]
) -> Verdicts:
    """Judge some outputs, given as word ids, of the same tokens.

    What a user has asked for is not judged: glossary terms, and the lessons' new translations.
    """
    lexicon, words, taught = parts.lexicon, outputs.values, parts.new_uses()
    assert lexicon
    targets, is_new = lexicon.target.of_symbols(words), words >= parts.words.first_new
    targets[is_new] = lexicon.target.of(new_words)[words[is_new] - parts.words.first_new]
    sources = lexicon.source.of(token.word for token in tokens)[None]
    id_of = partial(parts.words.id_of, new_words=parts.words.numbered(new_words))
    for place, token in enumerate(tokens):
        excused = taught.get(stem_of(token.word), {})
        if token.term:
            excused = {word: NewUse(True) for target in token.term.targets for word in target}
        for word, use in excused.items():
            targets[is_there := _uses_of(word, use, outputs, id_of)] = NO_STEM
            if use.replaces and is_there.any():  # so each output needs a source of its own
                sources = np.broadcast_to(sources, (outputs.size, len(tokens))).copy()
                sources[Runs(outputs.offsets, is_there).sums() > 0, place] = NO_STEM
    runs = Runs(len(tokens) * np.arange(len(sources) + 1), sources.ravel())
    counts = np.full(len(sources), outputs.size // len(sources))
    return lexicon.judge(runs, counts, Runs(outputs.offsets, targets))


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
            tokens, outputs = candidates.source(ranks[0]), candidates.words.select(ranks)
            values[ranks] = verdicts_on(parts, tokens, outputs, candidates.new_words).totals
        return values

"""A sentence with its rules as the decoder's `Request`, and the decoder's results as candidates."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from hiero.base.arrays import Runs
from hiero.engines.decoder import inputs, readout, search
from hiero.models.grammar.source import SentenceRules
from hiero.text.segments.segment import Token
from hiero.translation.features.added_rules import PASS_THROUGH
from hiero.translation.features.contract import SentenceContext
from hiero.translation.features.guesses import TERM_FORM
from hiero.translation.search.candidates import Candidates, FrameRule, WordRule
from hiero.translation.search.repairs import frame_rules
from hiero.translation.search.search_input import SearchInput, input_tree
from hiero.translation.system import System

_COPY = {PASS_THROUGH.name: 1.0}


def _own_rules(token: Token, copies: bool) -> Sequence[WordRule]:
    """List a token's translations that need no grammar rule. Verbatim text is always copied."""
    if token.term:
        scores = token.term.form_scores or {}
        return [
            WordRule(target, {TERM_FORM: scores[target]} if scores.get(target) else {})
            for target in token.term.targets
        ]
    copy = WordRule(token.words, {**_COPY, **token.copy_values} if token.copy_values else _COPY)
    rules = [copy] if copies or token.verbatim else []
    for guess in token.guesses:
        rules.append(WordRule(guess.target, guess.values))
    return rules


class EncodedInput(NamedTuple):
    """A sentence that is ready for the search. It is good until its thread finds other rules."""

    source: SearchInput
    rules: SentenceRules
    kept_rules: Any  # see `RuleFinder.keep`
    word_rules: list[WordRule]
    frame_rules: list[FrameRule]
    request: search.Request

    def candidates(self, found: readout.Hypotheses) -> Candidates:
        source, new_words = self.source, list(self.rules.new_words)
        source.add_arc_features(found.features, Runs(found.arc_offsets, found.arcs))
        return Candidates(
            source.tokens,
            source.graph.ends,
            new_words,
            self.word_rules,
            found,
            self.kept_rules,
            source.matches,
            self.frame_rules,
        )


def encode_input(
    system: System,
    source: SearchInput,
    rules: SentenceRules,
    kept_rules: Any,
    copies: bool,
    prepared: Mapping[int, Any],
) -> EncodedInput:
    """Add a sentence's own rules. Their words that no other rule has go into `rules.new_words`."""
    id_of, new_words = system.parts.words.id_of, rules.new_words
    options: list[list[list[int]]] = []
    word_rules: list[WordRule] = []
    for token in source.tokens:
        of_token: list[list[int]] = []
        options.append(of_token)
        for rule in _own_rules(token.whole or token, copies) if token.reach else ():
            of_token.append([id_of(word, new_words) for word in rule.target])
            word_rules.append(rule)
    framing = frame_rules(source)
    frames = [
        [id_of(one, new_words) if isinstance(one, str) else -one for one in frame.target]
        for _, frame, _ in framing
    ]
    reaches = [token.reach for token in source.tokens]
    sentence = inputs.encode_sentence(
        rules.words, options, system.parts.words.known, frames, reaches
    )
    tree = input_tree(source.shape, rules.marks, rules.words) if rules.marks else None

    def scorers(memory: search.FeatureMemory) -> tuple[Any, ...]:
        context = SentenceContext(
            system.parts, source, rules, kept_rules, word_rules, memory, prepared
        )
        return system.features.scorers(context)

    request = search.Request(rules.trie, source.graph, sentence, scorers, tree)
    return EncodedInput(source, rules, kept_rules, word_rules, framing, request)

"""Each word of a candidate with the tokens that it comes from, by its derivation's links."""

from collections.abc import Sequence

from hiero.models.grammar.rule import Rule
from hiero.models.grammar.source import RuleSource
from hiero.text.segments.segment import PLACEHOLDER, Guess, OutputWord, Token
from hiero.translation.output.derivation import Derivation, build_derivation
from hiero.translation.search.candidates import Candidates


def guess_of(rule: Rule, token: Token) -> Guess | None:
    """Find the guess that a rule over a token stands for, if it is one."""
    own = (one for one in token.guesses if (one.target, one.values) == (rule.target, rule.features))
    return next(own, None) if token.guesses else None


def _output_word(node: Derivation, place: int, tokens: Sequence[Token]) -> OutputWord:
    rule, positions = node.rule, node.source_positions()
    word = str(rule.target[place])
    places = tuple([positions[i] for i, j in rule.links if j == place])
    if linked := [tokens[at].whole or tokens[at] for at in places]:
        guess = guess_of(rule, linked[0])
        origins = (token for token in linked if token.term or token.word == word)
        return OutputWord(word, tuple(linked), next(origins, None), None, places, guess)
    # A word without a link most likely stands for the rule's source words that have none.
    taken = {i for i, _ in rule.links}
    free = [i for i, item in enumerate(rule.source) if isinstance(item, str) and i not in taken]
    return OutputWord(word, tuple(tokens[positions[i]] for i in free))


def _respelled(word: OutputWord, text: str | None) -> OutputWord:
    if not (text and word.origin):
        return word
    is_in_turn = word.origin.positional and word.word != PLACEHOLDER  # or else it has a number now
    return word._replace(origin=word.origin._replace(verbatim=text, positional=is_in_turn))


def linked_words(rules: RuleSource, candidates: Candidates, rank: int) -> list[OutputWord]:
    """List a candidate's words. Those that a near match has are written as it writes them."""
    by_position = [token for token in candidates.source(rank) for _ in token.words]
    framing, words = candidates.frame_rule(rank), []
    for node, place in build_derivation(rules, candidates, rank).target_leaves():
        word = _output_word(node, place, by_position)
        if framing and node.rule is framing.rule:
            gap, placeholder = framing.frame.kept[place]
            word = _respelled(word, placeholder)._replace(gap=gap)
        for match in candidates.matches:
            word = _respelled(word, match.respellings.get(word.spelling))
        words.append(word)
    return words


def in_argument_order(words: Sequence[OutputWord]) -> list[OutputWord]:
    """The words with placeholders such as %s in their typed order, among the places they have."""
    places = [place for place, word in enumerate(words) if word.origin and word.origin.positional]
    ordered = sorted((words[place] for place in places), key=lambda word: word.linked[0].start)
    result = list(words)
    for place, word in zip(places, ordered, strict=True):
        result[place] = word
    return result

"""How likely each word of a translation is to be right.

A logistic model weighs what the search knows of a word. `benchmarks/confidence.py` has fitted its
weights on dev sets, where a word counts as right if the reference has it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array
from hiero.text.segments.segment import SYMBOLS, Token
from hiero.translation.features.guesses import TERM_FORM
from hiero.translation.output.derivation import Derivation, build_derivation
from hiero.translation.output.word_links import guess_of
from hiero.translation.search.candidates import Candidates
from hiero.translation.system import System

RIVALS = 30  # candidates whose agreement counts


class Signs(NamedTuple):
    """What is known of one output word. Probabilities are log10."""

    constant: float = 1.0
    unknown: float = 0.0  # 1 if it is copied or guessed for want of a rule
    copied: float = 0.0  # 1 if it is copied although it has rules
    agreement: float = 0.0  # the share of the rivals that have it too
    agreement_in_context: float = 0.0  # the same for it with each of its neighbours
    phrase_probability: float = 0.0  # of its rule, for each word
    lexical_probability: float = 0.0
    inverse_lexical_probability: float = 0.0
    rule_count: float = 0.0
    rule_length: float = 0.0  # log of its rule's source words
    linked: float = 0.0  # 1 if it has a link in its rule
    fluency: float = 0.0  # the language model's score of the sentence, for each word
    unknown_share: float = 0.0  # of the sentence's words
    sentence_length: float = 0.0  # its log
    network: float = 0.0  # the network's score of the word
    network_sentence: float = 0.0  # and its mean over the sentence


_WITH_NETWORK = Signs(
    constant=1.48,
    unknown=-0.82,
    copied=0.08,
    agreement=2.13,
    agreement_in_context=0.2,
    phrase_probability=0.4,
    lexical_probability=0.59,
    inverse_lexical_probability=0.13,
    rule_count=0.09,
    rule_length=0.59,
    linked=0.1,
    fluency=0.63,
    unknown_share=0.88,
    sentence_length=-0.55,
    network=0.28,
    network_sentence=0.11,
)
_WITHOUT_NETWORK = Signs(
    constant=1.09,
    unknown=0.22,
    copied=-0.21,
    agreement=2.39,
    agreement_in_context=0.53,
    phrase_probability=0.46,
    lexical_probability=0.63,
    inverse_lexical_probability=0.13,
    rule_count=0.33,
    rule_length=0.74,
    linked=0.19,
    fluency=0.9,
    unknown_share=1.04,
    sentence_length=-0.69,
)


def _agreements(lists: Sequence[Sequence[str]]) -> tuple[Array, Array]:
    """Measure how many lists share each word of the first, and its bigrams. Earlier weigh more."""
    shares = 1 / np.sqrt(np.arange(1, len(lists) + 1))
    bigrams = [list(zip(["", *words], [*words, ""], strict=True)) for words in lists]
    of_words, of_bigrams = (
        shares
        @ np.array([[item in rival for item in items[0]] for rival in map(set, items)], float)
        for items in (lists, bigrams)
    )
    return of_words / shares.sum(), (of_bigrams[:-1] + of_bigrams[1:]) / 2 / shares.sum()


def _rule_signs(node: Derivation, place: int) -> Signs:
    rule, features = node.rule, node.rule.features
    sources, targets = (
        max(sum(isinstance(item, str) for item in side), 1) for side in (rule.source, rule.target)
    )
    return Signs(
        phrase_probability=max(features.get("PhraseEgivenF", 0.0) / targets, -3),
        lexical_probability=max(features.get("LexEgivenF", 0.0) / targets, -3),
        inverse_lexical_probability=max(features.get("LexFgivenE", 0.0) / sources, -3),
        rule_count=min(features.get("CountEF", 0.0), 2),
        rule_length=np.log(sources),
        linked=any(j == place for _, j in rule.links),
    )


class Evidence(NamedTuple):
    """What is known of the first candidate of a search."""

    signs: list[Signs | None]  # per word; None for a term's and for verbatim text, which are sure
    unknown: list[Token]  # the source's words that are new, or are copied for want of a rule


def evidence_of(system: System, search: Candidates) -> Evidence:
    lists = system.parts.words.spell(search.words, search.new_words)
    root = build_derivation(system.rules, search, 0)
    words, tokens = lists[0], [one.whole or one for one in search.source(0) for _ in one.words]
    leaves = list(root.target_leaves())
    copies = [
        tokens[node.start] if "PassThrough" in node.rule.features else None for node, _ in leaves
    ]
    unknown = [token for token in copies if token and _is_unknown(token, system)]
    of_words, in_context = _agreements(lists[:RIVALS])
    scores = system.features.word_scores(search.source_words(0), words)
    fluency = search.hypotheses.features[0, system.features.names.index("LanguageModel")]
    signs: list[Signs | None] = []
    for at, ((node, place), copy) in enumerate(zip(leaves, copies, strict=True)):
        if words[at] in SYMBOLS or set(node.rule.features) <= {TERM_FORM}:
            signs.append(None)
            continue
        own = (
            Signs(unknown=1.0)
            if copy in unknown or guess_of(node.rule, tokens[node.start])
            else Signs(copied=1.0)
            if copy
            else _rule_signs(node, place)
        )
        if copy not in unknown:  # every rival copies an unknown word, and no network knows it
            own = own._replace(
                agreement=of_words[at],
                agreement_in_context=in_context[at],
                network=scores[at] if scores else 0.0,
            )
        signs.append(
            own._replace(
                fluency=max(fluency / (len(words) + 1), -5),
                unknown_share=len(unknown) / len(words),
                sentence_length=np.log(min(len(words), 30)),
                network_sentence=float(np.mean(scores)) if scores else 0.0,
            )
        )
    new = [token for token in tokens if token.is_new or token in unknown]
    return Evidence(signs, new)


def _is_unknown(token: Token, system: System) -> bool:
    is_word = not token.verbatim and any(map(str.isalpha, token.word)) and token.word not in SYMBOLS
    return is_word and not system.rules.has_rule(token.word)


def probability(signs: Signs, system: System) -> float:
    weights = _WITH_NETWORK if system.features.word_by_word else _WITHOUT_NETWORK
    return float(1 / (1 + np.exp(-np.dot(signs, weights))))

"""All that the search built for one sentence, in words. Forests and charts are made from it."""

from functools import cached_property
from itertools import accumulate

import numpy as np

from hiero.base.arrays import Runs
from hiero.base.jit import Array
from hiero.engines.decoder import inputs, readout
from hiero.models.grammar.rule import Gap, Rule
from hiero.text.segments.segment import Sentence
from hiero.translation.output.derivation import applied_rule
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.searcher import Searcher, naming_line


class SearchedSentence:
    """A search's snapshot, with its own copy of its rules. Hyperedges and items are numbers here.

    `offset` is the number of words before the sentence in its line.
    """

    def __init__(self, searcher: Searcher, sentence: Sentence, offset: int) -> None:
        self._system = system = searcher.system
        with searcher.borrow_workspace() as scratch, naming_line(1):
            (encoded,) = searcher.encode(scratch, [sentence])
            self.built = built = scratch.search.snapshot(encoded.request)
            origins, (trie, _, own, *_) = built.rules["origin"], encoded.request
            self.targets = _targets(origins, trie, own)
            blank = readout.new_hypotheses(0, len(system.features.names), 0, by_step=False)
            kept = scratch.finder.keep(origins)
            self._candidates = encoded.candidates(blank)._replace(kept_rules=kept)
        self.dead_end = searcher.dead_end(encoded, built) if built.goal == inputs.NONE else None
        self.is_lattice = encoded.source.graph.is_lattice
        if encoded.source.features is not None:
            arcs = Runs.of([built.arcs_of(edge) for edge in range(len(built.features))])
            encoded.source.add_arc_features(built.features, arcs)
        self.scores = built.features @ searcher.config.weights
        self.words = [word for token in encoded.source.tokens for word in token.words]
        sizes = (len(token.words) for token in encoded.source.tokens)
        self.offset, self._positions = offset, list(accumulate(sizes, initial=offset))

    def span(self, start: int, end: int) -> tuple[int, int]:
        """Turn a span of tokens into one of the line's words. A lattice's stay as they are."""
        return (start, end) if self.is_lattice else (self._positions[start], self._positions[end])

    @cached_property
    def _spans(self) -> list[tuple[int, int]]:
        return self.built.edges[["start", "end"]].tolist()  # type: ignore[no-any-return]

    def span_of(self, edge: int) -> tuple[int, int]:
        return self.span(*self._spans[edge])

    def nonterminal_of(self, edge: int) -> str:
        """The left-hand side of a hyperedge's rule."""
        origin, label = self.built.rules[["origin", "label"]][edge].tolist()
        return "S" if inputs.builds_prefix(origin) else self._system.rules.label_names[label]

    def features_of(self, edge: int) -> dict[str, float]:
        return self._system.features.by_name(self.built.features[edge].tolist())

    def rule_of(self, edge: int) -> Rule:
        built, candidates = self.built, self._candidates
        by_end: dict[int, tuple[str | Gap, ...]] = {
            candidates.arc_ends[arc]: candidates.tokens[arc].words for arc in built.arcs_of(edge)
        }
        origin, label = built.rules[["origin", "label"]][edge].tolist()
        for number, item in enumerate(built.tails_of(edge), 1):
            below = built.items["edge"][item]
            # With a distortion limit, the parts of S need not stand in the order of their spans.
            end = number if inputs.builds_prefix(origin) else self._spans[below][1]
            by_end[end] = (Gap(number, self.nonterminal_of(below)),)
        source = tuple(symbol for end in sorted(by_end) for symbol in by_end[end])
        return applied_rule(self._system.rules, candidates, origin, label, source)

    def candidates(self, edges: list[int], words: list[int]) -> Candidates:
        """Make a list of one derivation, from its hyperedges in preorder and its output's ids."""
        built, known = self.built, self._system.parts.words.known
        steps = np.empty(len(edges), readout.STEP)
        for field, own in (("origin", "origin"), ("gaps", "arity"), ("label", "label")):
            steps[field] = built.rules[own][edges]
        steps["start"], steps["end"] = built.edges["start"][edges], built.edges["end"][edges]
        spelled = [word for word in words if not known <= word < known + inputs.FIRST_NEW_WORD]
        found = readout.Hypotheses(
            self.scores[edges].sum(keepdims=True),
            built.features[edges].sum(axis=0, keepdims=True),
            *Runs.of([spelled]),
            np.array([0, len(steps)]),
            steps,
            *Runs.of([[arc for edge in edges for arc in built.arcs_of(edge)]]),
            built.features[:0],
        )
        return self._candidates._replace(hypotheses=found)


def _targets(origins: Array, trie: inputs.RuleTrie, own: inputs.EncodedSentence) -> Runs:
    """Copy the target side of each hyperedge's rule."""
    is_own = origins < 0
    of_grammar = Runs(trie.target_offsets, trie.targets).select(origins[~is_own])
    of_sentence = Runs(own.target_offsets, own.targets).select(-1 - origins[is_own])
    return Runs.joined([of_grammar, of_sentence]).select(is_own.argsort(kind="stable").argsort())

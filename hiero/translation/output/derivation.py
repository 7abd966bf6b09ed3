"""A derivation as a tree of rules, built from the steps that the engine lists."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import accumulate, product

from hiero.engines.decoder import inputs
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.grammar.source import RuleSource
from hiero.translation.features.added_rules import GLUE_FEATURES
from hiero.translation.search.candidates import Candidates, WordRule

_MOST_LINKS = 2500


@dataclass(frozen=True)
class Derivation:
    """A rule used over the source words [start, end), and what fills its gaps.

    With a distortion limit, the span of a glue rule's S only counts the words translated so far.
    """

    rule: Rule
    start: int
    end: int
    children: tuple["Derivation", ...] = ()

    def walk(self) -> Iterator["Derivation"]:
        """Yield this node and all below it, parents first."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]

    def source_positions(self) -> list[int]:
        """Where each source symbol of the rule begins in the sentence."""
        sizes = [
            1 if isinstance(item, str) else self.children[item.number - 1].length
            for item in self.rule.source
        ]
        return list(accumulate(sizes, initial=self.start))[:-1]

    @property
    def length(self) -> int:
        return self.end - self.start

    @property
    def is_glue(self) -> bool:
        """Whether it only strings pieces together from the start of the sentence."""
        rule = self.rule
        only_gaps = rule.source == rule.target and len(rule.source) == len(self.children)
        return rule.label == "S" and only_gaps and set(rule.features) <= {"Glue"}

    def target_leaves(self) -> Iterator[tuple["Derivation", int]]:
        """Yield each output word's node, and its place in that rule's target side."""
        stack = [(self, place) for place in reversed(range(len(self.rule.target)))]
        while stack:
            node, place = stack.pop()
            if isinstance(item := node.rule.target[place], Gap):
                child = node.children[item.number - 1]
                stack += [(child, at) for at in reversed(range(len(child.rule.target)))]
            else:
                yield node, place


def _glue_rule(index: int, gaps: tuple[str | Gap, ...]) -> Rule:
    label = "S" if index <= inputs.FINAL_GLUE_RULE else "X"
    target = gaps[::-1] if index == inputs.INVERTED_RULE else gaps
    return Rule(
        label, gaps, target, {GLUE_FEATURES[index]: 1.0} if index in GLUE_FEATURES else {}, ()
    )


def _word_rule(word_rule: WordRule, source: tuple[str | Gap, ...], label: str) -> Rule:
    target, values = word_rule
    sizes = len(source), len(target)
    if sizes[0] * sizes[1] <= _MOST_LINKS:
        links = tuple(product(range(sizes[0]), range(sizes[1])))
    else:  # an exact match may be a page long
        links = tuple((j * sizes[0] // sizes[1], j) for j in range(sizes[1]))
    return Rule(label, source, target, dict(values), links)


def applied_rule(
    rules: RuleSource,
    candidates: Candidates,
    origin: int,
    label: int,
    source: tuple[str | Gap, ...],
) -> Rule:
    """Spell out a rule that a search has used, given the words and gaps that it matched."""
    if origin >= 0:
        return rules.rule(origin, source, candidates.kept_rules)
    if (index := -1 - origin) < inputs.FIRST_WORD_RULE:
        return _glue_rule(index, source)
    if (index := index - inputs.FIRST_WORD_RULE) >= len(candidates.word_rules):
        return candidates.frame_rules[index - len(candidates.word_rules)].rule
    return _word_rule(candidates.word_rules[index], source, rules.label_names[label])


def joining_rule(count: int) -> Rule:
    """Make the rule that strings together the translations of a line's sentences."""
    gaps = tuple(Gap(number, "S") for number in range(1, count + 1))
    return Rule("S", gaps, gaps, {}, ())


def build_derivation(
    rules: RuleSource, candidates: Candidates, rank: int, offset: int = 0
) -> Derivation:
    """Build a candidate's tree. Positions count words, not tokens, from `offset`."""
    path, found = candidates.path(rank), candidates.hypotheses
    tokens = [candidates.tokens[arc] for arc in path]
    words = [word for token in tokens for word in token.words]
    nodes = [0, *candidates.arc_ends[path].tolist()]
    positions = accumulate((len(token.words) for token in tokens), initial=offset)
    starts = dict(zip(nodes, positions, strict=True))
    steps = found.steps[found.step_offsets[rank] : found.step_offsets[rank + 1]].tolist()
    stack: list[Derivation] = []
    for origin, first, last, gaps, label in reversed(steps):
        children = tuple(stack.pop() for _ in range(gaps))
        start, end = starts[first], starts[last]
        source: list[str | Gap] = list(words[start - offset : end - offset])
        nonterminals = [Gap(number, child.rule.label) for number, child in enumerate(children, 1)]
        for child, gap in zip(children[::-1], nonterminals[::-1], strict=True):
            source[child.start - start : child.end - start] = [gap]
        if inputs.builds_prefix(origin):  # with a distortion limit, its parts need not adjoin
            source = [*nonterminals]
        rule = applied_rule(rules, candidates, origin, label, tuple(source))
        stack.append(Derivation(rule, start, end, children))
    return stack[0]

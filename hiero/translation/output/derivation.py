"""A derivation as a tree of rules, built from the steps that the engine lists."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import accumulate

from hiero.engines.decoder import inputs
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.grammar.source import RuleSource
from hiero.text.segments.segment import Token
from hiero.translation.search.candidates import Candidates

_GLUE_RULES = (inputs.GLUE_RULE, inputs.FINAL_GLUE_RULE)


@dataclass(frozen=True)
class Derivation:
    """A rule used over the source words [start, end), and what fills its gaps."""

    rule: Rule
    start: int
    end: int
    children: tuple["Derivation", ...] = ()

    def walk(self) -> Iterator["Derivation"]:
        """This node and all below it, parents first."""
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
        """For each output word in order: its node, and its place in that rule's target side."""
        stack = [(self, place) for place in reversed(range(len(self.rule.target)))]
        while stack:
            node, place = stack.pop()
            if isinstance(item := node.rule.target[place], Gap):
                child = node.children[item.number - 1]
                stack += [(child, at) for at in reversed(range(len(child.rule.target)))]
            else:
                yield node, place


def _glue_rule(index: int, children: Sequence[Derivation]) -> Rule:
    gaps = tuple(Gap(number, child.rule.label) for number, child in enumerate(children, 1))
    if index == inputs.GLUE2_RULE:
        return Rule("X", gaps, gaps, {"Glue2": 1.0}, ())
    if index == inputs.INVERTED_RULE:
        return Rule("X", gaps, gaps[::-1], {"InvertedGlue": 1.0}, ())
    if index == inputs.UNARY_RULE:
        return Rule("X", gaps, gaps, {}, ())
    return Rule("S", gaps, gaps, {"Glue": 1.0} if index in _GLUE_RULES else {}, ())


def _word_rule(tokens: Sequence[Token], index: int) -> Rule:
    """Of the rules that come with a sentence: one to copy each word, and those of its terms."""
    for token in tokens:
        if index < (count := len(token.term.targets) if token.term else 1):
            break
        index -= count
    if token.term is None:
        return Rule("X", token.words, token.words, {"PassThrough": 1.0}, ((0, 0),))
    target = list(token.term.targets)[index]
    links = tuple((i, j) for i in range(len(token.words)) for j in range(len(target)))
    return Rule("X", token.words, target, {}, links)


def build_derivation(
    rules: RuleSource, candidates: Candidates, rank: int, offset: int = 0
) -> Derivation:
    """Its positions count words, of which a term has several, from `offset`."""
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
        if origin >= 0:
            source: list[str | Gap] = list(words[start - offset : end - offset])
            for number, child in reversed(list(enumerate(children, 1))):
                source[child.start - start : child.end - start] = [Gap(number, child.rule.label)]
            rule = rules.rule(origin, tuple(source), candidates.kept_rules)
        elif -1 - origin < inputs.FIRST_WORD_RULE:
            rule = _glue_rule(-1 - origin, children)
        else:
            rule = _word_rule(candidates.tokens, -1 - origin - inputs.FIRST_WORD_RULE)
            rule = replace(rule, label=rules.label_names[label]) if label else rule
        stack.append(Derivation(rule, start, end, children))
    return stack[0]

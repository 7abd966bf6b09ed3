"""Walking the trie of the rules' source sides. Every offset is checked before it is followed."""

from hiero.base.jit import inline, wide

from .inputs import NONE, DamagedGrammarError, RuleTrie


@inline
def has_children(grammar: RuleTrie, node: int) -> bool:
    return bool(grammar.children[node] < grammar.children[node + 1])


@inline
def child(grammar: RuleTrie, node: int, symbol: int) -> int:
    """The node that `symbol` leads to, or NONE."""
    low: int = grammar.children[node]
    end = grammar.children[node + 1]
    if low >= end:
        return NONE
    if low <= node or end > len(grammar.symbols):
        raise DamagedGrammarError
    # Gaps sort first, so a plain Hiero gap needs no search.
    count = end - low if grammar.symbols[low] < symbol else 1
    while count > 1:
        half = count >> 1
        low += half if grammar.symbols[low + half] <= symbol else 0
        count -= half
    return low if grammar.symbols[low] == symbol else NONE


@inline
def gap_children(grammar: RuleTrie, node: int) -> tuple[int, int]:
    """The range of the nodes that a gap leads to."""
    first = end = wide(grammar.children[node])
    if first < grammar.children[node + 1] and not node < first < grammar.children[node + 1] <= len(
        grammar.symbols
    ):
        raise DamagedGrammarError
    while end < grammar.children[node + 1] and grammar.symbols[end] < 0:
        end += 1
    return first, end


@inline
def checked_target(grammar: RuleTrie, rule: int, gaps: int) -> slice:
    """Locate a rule's target side, which must have known words, and each of its gaps once."""
    start, end = grammar.target_offsets[rule], grammar.target_offsets[rule + 1]
    if not 0 <= start <= end <= len(grammar.targets):
        raise DamagedGrammarError
    count = seen = 0  # of the gaps; a bit for each
    for symbol in grammar.targets[start:end]:
        if not -gaps <= symbol < grammar.word_limit:
            raise DamagedGrammarError
        count += symbol < 0
        seen |= wide(symbol < 0) << (~symbol & 63)
    if count != gaps or seen != (1 << gaps) - 1:
        raise DamagedGrammarError
    return slice(start, end)


@inline
def checked_rules(grammar: RuleTrie, node: int) -> tuple[int, int]:
    """The first rule of a node that has some, and their number."""
    first, count = wide(grammar.first_rules[node]), wide(grammar.rule_counts[node])
    if not (count > 0 and 0 <= first <= len(grammar.labels) - count):
        raise DamagedGrammarError
    return first, count

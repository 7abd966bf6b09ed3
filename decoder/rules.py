"""Scoring and sorting a source side's rules the first time that it matches."""

import numpy as np

from hiero.base.jit import Array, Record, fetch_row, helper, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .inputs import MAX_GAPS, NONE, DamagedGrammarError, RuleTrie, X
from .memory import CacheFullError, RuleCache, Task
from .scorers import Tally, estimate_rule, score_rule, start_rule
from .trie import checked_rules, checked_target


@inline
def gaps_of(rule: Record) -> slice:
    return slice(wide(rule.first_gap), wide(rule.first_gap) + rule.arity)


@inline
def _is_banned(task: Task, target: Array) -> bool:
    is_banned = False
    for word in target:
        is_banned |= word >= 0 and word == task.config.banned_word
    return is_banned


@inline
def _score(task: Task, rule: Record, trie_node: int, target: Array) -> None:
    """List a rule's gaps, and score all that needs no tails, such as its inner n-grams."""
    cache = task.cache
    rule.first_gap, rule.arity = cache.used.gaps, 0
    for symbol in target:
        if symbol < 0:
            if cache.used.gaps == len(cache.gaps):
                raise CacheFullError
            cache.gaps[cache.used.gaps].tail = -1 - symbol
            cache.used.gaps += 1
            rule.arity += 1
    view = start_rule(rule.origin, trie_node, target, rule.states, cache.gaps[gaps_of(rule)])
    rule.score = score_rule(task.scorers, view, Tally(0.0, task.config.weights, None)).total


@inline
def _estimate(task: Task, origin: int, trie_node: int, gaps: int) -> float:
    cache, target = task.cache, task.grammar.targets[checked_target(task.grammar, origin, gaps)]
    view = start_rule(origin, trie_node, target, cache.spare[0].states, cache.gaps[:0])
    score = estimate_rule(task.scorers, view, Tally(0.0, task.config.weights, None)).total
    return -np.inf if _is_banned(task, target) else score


@inline
def _shortlist(task: Task, trie_node: int, gaps: int) -> int:
    """Put a source side's `rule_limit` most promising rules in `cache.ranking`, and count them."""
    first, count = checked_rules(task.grammar, trie_node)
    ranking, limit, kept = task.cache.ranking, task.config.rule_limit, 0
    for rule in range(first, first + count):
        score = _estimate(task, rule, trie_node, gaps) if count > limit else 0.0
        # Scores are negated, so the worst rule kept is on top.
        if kept == limit and -score < ranking[0].score:
            heap_pop(ranking, kept)
            kept -= 1
        if kept < limit:
            heap_push(ranking, kept, -score, rule)
            kept += 1
    return kept


@inline
def _reserve(cache: RuleCache, count: int) -> int:
    """Make room for `count` unsorted rules and their sorted copies. Returns the first unsorted."""
    if cache.used.rules + 2 * count > len(cache.rules):
        raise CacheFullError
    return int(cache.used.rules + count)


@helper
def _keep_sorted(cache: RuleCache, unsorted: int, count: int) -> int:
    """Store those unsorted rules that are possible, best first. Returns the first, or NONE."""
    size = 0
    for rule in range(unsorted, unsorted + count):
        if cache.rules[rule].score > -np.inf:
            heap_push(cache.ranking, size, cache.rules[rule].score, rule)
            size += 1
    first: int = cache.used.rules
    for place in range(size):
        cache.rules[first + place] = cache.rules[heap_pop(cache.ranking, size - place)[1]]
        cache.rules[first + place].last = place == size - 1
    cache.used.rules += size
    return first if size else NONE


@helper
def _prepare(task: Task, trie_node: int, gaps: int) -> int:
    grammar, cache = task.grammar, task.cache
    unsorted = _reserve(cache, min(checked_rules(grammar, trie_node)[1], task.config.rule_limit))
    count = _shortlist(task, trie_node, gaps)
    for place in range(count):
        rule, origin = cache.rules[unsorted + place], cache.ranking[place].index
        target = grammar.targets[checked_target(grammar, origin, gaps)]
        rule.origin, rule.label = origin, grammar.labels[origin]
        if not 0 <= rule.label < task.config.label_count:
            raise DamagedGrammarError
        _score(task, rule, trie_node, target)
        if _is_banned(task, target):
            rule.score = -np.inf
    return _keep_sorted(cache, unsorted, count)


@inline
def _side_key(grammar: RuleTrie, node: int, gaps: int) -> int:
    return int((MAX_GAPS + 1) * grammar.first_rules[node] + gaps + 1)


@inline
def fetch_side(grammar: RuleTrie, cache: RuleCache, node: int, gaps: int) -> None:
    """Start loading what `rules_at` will read."""
    table, first = cache.source_sides, grammar.first_rules[node]
    fetch_row(table, slot_of(mix(0, _side_key(grammar, node, gaps)), len(table)))
    fetch_row(grammar.target_offsets, first)
    fetch_row(grammar.features, first)
    fetch_row(grammar.labels, first)


@inline
def fetch_targets(grammar: RuleTrie, node: int) -> None:
    """Start loading a source side's targets, once `fetch_side` has had some time."""
    first = grammar.first_rules[node]
    if 0 <= first < len(grammar.target_offsets):
        fetch_row(grammar.targets, grammar.target_offsets[first])


@inline
def rules_at(task: Task, trie_node: int, gaps: int) -> int:
    """The best prepared rule of a trie node, or NONE. The others follow it in the cache."""
    grammar, cache = task.grammar, task.cache
    if grammar.rule_counts[trie_node] == 0:
        return NONE
    if gaps > MAX_GAPS:
        raise DamagedGrammarError
    table, key = cache.source_sides, _side_key(grammar, trie_node, gaps)
    slot = slot_of(mix(0, key), len(table))
    while table[slot].key != key:
        if table[slot].key == 0:
            if 2 * cache.used.source_sides > len(table):
                raise CacheFullError
            table[slot].first_rule = _prepare(task, trie_node, gaps)
            table[slot].key = key
            cache.used.source_sides += 1
        else:
            slot = (slot + 1) & (len(table) - 1)
    return int(table[slot].first_rule)


@helper
def sentence_rules(task: Task, first: int, end: int, is_unknown: bool) -> int:
    """Prepare the sentence's own rules [first, end) as one source side. Returns the best, or NONE.

    Those of an unknown word come once with each open label.
    """
    cache, offsets = task.cache, task.sentence.target_offsets
    labels = task.config.open_labels if is_unknown else task.config.open_labels[:0]
    copies = max(len(labels), 1)
    place = unsorted = _reserve(cache, (end - first) * copies)
    for index in range(first, end):
        for copy in range(copies):
            rule, place = cache.rules[place], place + 1
            rule.origin, rule.label = -1 - index, labels[copy] if len(labels) else X
            if not 0 <= rule.label < task.config.label_count:
                raise DamagedGrammarError
            _score(task, rule, NONE, task.sentence.targets[offsets[index] : offsets[index + 1]])
    return _keep_sorted(cache, unsorted, place - unsorted)


@inline
def glue_rule(task: Task, index: int, is_on: bool) -> int:
    """Prepare one of the rules before FIRST_WORD_RULE; or if it is not on, return NONE."""
    return sentence_rules(task, index, index + 1, False) if is_on else NONE

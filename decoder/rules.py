"""Walking the rule trie, and preparing a source side's rules the first time it matches."""

import numpy as np

from hiero.base.jit import Array, Record, fetch_row, helper, inline, wide

from .containers import heap_pop, heap_push, mix, slot_of
from .inputs import (
    LM,
    LM_OOV,
    MAX_GAPS,
    NO_FEATURE,
    NONE,
    PER_WORD,
    WORD_PENALTY,
    DamagedGrammarError,
    EncodedSentence,
    RuleTrie,
    SearchConfig,
    X,
)
from .lm_state import EMPTY, append_word, word_fragment
from .memory import CacheFullError, LanguageModels, RuleCache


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
def _checked_target(grammar: RuleTrie, rule: int, gaps: int) -> tuple[int, int]:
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
    return start, end


@inline
def is_oov(lm: LanguageModels, word: int) -> bool:
    return len(lm.handles) > 0 and lm.ids[0, word] == 0


@inline
def is_mark(lm: LanguageModels, word: int) -> bool:
    return lm.begin_mark <= word <= lm.begin_mark + 1


@inline
def _word_costs(config: SearchConfig, lm: LanguageModels, target: Array) -> float:
    score = 0.0
    for word in target:
        if word >= 0 and not is_mark(lm, word):
            score += config.weights[WORD_PENALTY] * PER_WORD
            score += config.weights[LM_OOV] * is_oov(lm, word)
    return score


@inline
def _score_runs(
    config: SearchConfig, lm: LanguageModels, cache: RuleCache, target: Array, rule: Record
) -> None:
    """Score the rule's inner n-grams once, so that the search only joins states."""
    rule.first_gap, rule.arity = cache.used.gaps, 0
    rule.opening[0] = rule.opening[1] = EMPTY
    for symbol in target:
        if symbol < 0:
            if cache.used.gaps == len(cache.gaps):
                raise CacheFullError
            cache.gaps[cache.used.gaps].tail = -1 - symbol
            cache.used.gaps += 1
            rule.arity += 1
    for index in range(len(lm.ids)):
        run, gap, total = rule.opening, wide(rule.first_gap), 0.0
        for symbol in target:
            if symbol < 0:
                run, gap = cache.gaps[gap].following, gap + 1
                run[index] = EMPTY
            else:
                run[index], score = append_word(lm, index, run[index], symbol)
                total += score
        rule.score += config.weights[LM + index] * total


@inline
def _score_without_lm(
    grammar: RuleTrie, config: SearchConfig, lm: LanguageModels, rule: int, target: Array
) -> float:
    score = _word_costs(config, lm, target)
    for column in range(len(config.columns)):
        score += config.weights[config.columns[column]] * grammar.features[rule, column]
    if not np.isfinite(score):
        raise DamagedGrammarError
    for word in target:
        if word >= 0 and word == config.banned_word:
            return -np.inf
    return score


@inline
def _shortlist(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    ranking: Array,
    node: int,
    gaps: int,
) -> int:
    """Put a node's `rule_limit` best rules in `ranking`, judging their words one by one."""
    first, count = grammar.first_rules[node], grammar.rule_counts[node]
    kept = 0
    for rule in range(first, first + count):
        score = 0.0
        if count > config.rule_limit:
            start, end = _checked_target(grammar, rule, gaps)
            target = grammar.targets[start:end]
            score = _score_without_lm(grammar, config, lm, rule, target)
            for index in range(len(lm.ids)):
                for word in target:
                    if word >= 0:
                        score += config.weights[LM + index] * word_fragment(lm, index, word)[1]
        # Scores are negated, so the worst rule kept is on top.
        if kept == config.rule_limit and -score < ranking[0].score:
            heap_pop(ranking, kept)
            kept -= 1
        if kept < config.rule_limit:
            heap_push(ranking, kept, -score, rule)
            kept += 1
    return kept


@inline
def _reserve(cache: RuleCache, count: int) -> int:
    """Make room for `count` drafts and their sorted copies; returns the first draft."""
    if cache.used.rules + 2 * count > len(cache.rules):
        raise CacheFullError
    return int(cache.used.rules + count)


@helper
def _keep_sorted(cache: RuleCache, drafts: int, count: int) -> int:
    """Store the possible ones of the drafts, best first. Returns the first, or NONE."""
    size = 0
    for draft in range(drafts, drafts + count):
        if cache.rules[draft].score > -np.inf:
            heap_push(cache.ranking, size, cache.rules[draft].score, draft)
            size += 1
    first: int = cache.used.rules
    for place in range(size):
        cache.rules[first + place] = cache.rules[heap_pop(cache.ranking, size - place)[1]]
        cache.rules[first + place].last = place == size - 1
    cache.used.rules += size
    return first if size else NONE


@helper
def _prepare(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    node: int,
    gaps: int,
) -> int:
    first, count = grammar.first_rules[node], grammar.rule_counts[node]
    if not (count > 0 and 0 <= first <= len(grammar.labels) - count):
        raise DamagedGrammarError
    drafts = _reserve(cache, min(count, config.rule_limit))
    count = _shortlist(grammar, config, lm, cache.ranking, node, gaps)
    for place in range(count):
        rule, origin = cache.rules[drafts + place], cache.ranking[place].index
        start, end = _checked_target(grammar, origin, gaps)
        target = grammar.targets[start:end]
        rule.origin, rule.label = origin, grammar.labels[origin]
        rule.score = _score_without_lm(grammar, config, lm, origin, target)
        _score_runs(config, lm, cache, target, rule)
    return _keep_sorted(cache, drafts, count)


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
    """The next step, once `fetch_side` has had some time."""
    first = grammar.first_rules[node]
    if 0 <= first < len(grammar.target_offsets):
        fetch_row(grammar.targets, grammar.target_offsets[first])


@inline
def rules_at(
    grammar: RuleTrie,
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    node: int,
    gaps: int,
) -> int:
    """The best prepared rule of a trie node, or NONE. The others follow it in the cache."""
    if grammar.rule_counts[node] == 0:
        return NONE
    if gaps > MAX_GAPS:
        raise DamagedGrammarError
    table, key = cache.source_sides, _side_key(grammar, node, gaps)
    slot = slot_of(mix(0, key), len(table))
    while table[slot].key != key:
        if table[slot].key == 0:
            if 2 * cache.used.source_sides > len(table):
                raise CacheFullError
            table[slot].first_rule = _prepare(grammar, config, lm, cache, node, gaps)
            table[slot].key = key
            cache.used.source_sides += 1
        else:
            slot = (slot + 1) & (len(table) - 1)
    return int(table[slot].first_rule)


@helper
def sentence_rules(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    sentence: EncodedSentence,
    first: int,
    end: int,
    is_unknown: bool,
) -> int:
    """Prepare the sentence's own rules [first, end) as one source side.

    Those of an unknown word come once with each open label.
    """
    labels = config.open_labels[: len(config.open_labels) if is_unknown else 0]
    copies = max(len(labels), 1)
    draft = drafts = _reserve(cache, (end - first) * copies)
    for index in range(first, end):
        offsets = sentence.target_offsets
        target = sentence.targets[offsets[index] : offsets[index + 1]]
        for copy in range(copies):
            rule, draft = cache.rules[draft], draft + 1
            rule.origin, rule.label = -1 - index, labels[copy] if len(labels) else X
            rule.score = _word_costs(config, lm, target)
            if sentence.features[index] != NO_FEATURE:
                rule.score += config.weights[sentence.features[index]]
            _score_runs(config, lm, cache, target, rule)
    return _keep_sorted(cache, drafts, draft - drafts)


@inline
def built_in_rule(
    config: SearchConfig,
    lm: LanguageModels,
    cache: RuleCache,
    sentence: EncodedSentence,
    index: int,
) -> int:
    return sentence_rules(config, lm, cache, sentence, index, index + 1, False)

"""What a system's stages will need in memory, told from its files before any of them runs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from hiero.base import memory_needs
from hiero.base.budget import Need
from hiero.base.lines import Lines, split_tokens
from hiero.base.settings import TextSettings
from hiero.formats.collection import read_collection
from hiero.formats.contents import Reading
from hiero.formats.terms import read_terms
from hiero.models.neural.plan import plan_for
from hiero.models.syntax.presets import PRESETS
from hiero.models.weights.features import NEURAL
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import Style
from hiero.training.config.schema import SystemConfig
from hiero.training.prepare.cleaning import held_out_count

_SAMPLE = 1000  # lines that are tokenised: at least so many, and at most twice as many


class TextSize(NamedTuple):
    lines: int
    words: int


def text_size(lines: Iterable[str], tokenize: Callable[[str], Sequence[object]]) -> TextSize:
    """The words are estimated from the letters, by a sample that is spread over the text."""
    sample, stride, count, letters = list[str](), 1, 0, 0
    for count, line in enumerate(lines, 1):
        letters += len(line)
        if count % stride == 0:
            sample.append(line)
        if len(sample) == 2 * _SAMPLE:
            sample, stride = sample[1::2], 2 * stride
    words = sum(map(len, map(tokenize, sample)))
    return TextSize(count, letters * words // max(sum(map(len, sample)), 1))


def _lines(paths: Iterable[str]) -> Iterator[str]:
    return chain.from_iterable(map(Lines, paths))


def _size(lines: Iterable[str], text: TextSettings) -> TextSize:
    if text.tokenized:
        return text_size(lines, split_tokens)
    codec = RawText(Style(), Style(), text)
    return text_size(lines, codec.target_words)


def _sides(
    corpora: Sequence[str], sources: Sequence[str], targets: Sequence[str], text: TextSettings
) -> tuple[TextSize, TextSize]:
    """Plain files are not held in memory, so that a corpus that is too large can be told so."""
    of_both_sides = [*corpora, *(() if targets else sources)]
    source, target = _lines(sources if targets else ()), _lines(targets)
    if of_both_sides:
        pairs = read_collection(of_both_sides, (), (), Reading(text.languages, text.columns))
        source, target = chain(source, pairs.text.source), chain(target, pairs.text.target)
    return _size(source, text), _size(target, text)


def _dev_size(config: SystemConfig, source: TextSize) -> TextSize:
    data = config.data
    if data.has_dev_set:
        sources = [data.dev_source] if data.dev_source else []
        return _sides(data.dev_corpus, sources, data.dev_target[:1], config.text)[0]
    lines = held_out_count(source.lines)
    return TextSize(lines, source.words * lines // max(source.lines, 1))


def _extracting(config: SystemConfig, source_words: int, words: int) -> Need:
    if config.extract.has_tree_rules:
        per_word = PRESETS[config.extract.preset].bytes_per_word
        return memory_needs.extracting_tree_rules(words, per_word)
    if config.model.rules == "stored":
        return memory_needs.extracting(words)
    # A larger corpus gets fewer rules a word, and cleaning may leave this one below that size.
    settings = config.extract.resolved(source_words * 4 // 5)
    return memory_needs.indexing(words, settings.min_gapped_seen or 1)


def system_needs(config: SystemConfig, test_lines: Iterable[str] = ()) -> dict[str, Need]:
    """By the stages' names; tests count under "tune". The files must not be pipes."""
    data, lm = config.data, config.lm
    source, target = _sides(data.corpus, data.source, data.target, config.text)
    dev, text = _dev_size(config, source), config.text
    parsed = source.words * bool(data.source_trees) + target.words * bool(data.target_trees)
    terms = read_terms(data.dictionary, text.languages, text.columns) if data.dictionary else []
    source_words = source.words + _size((term for term, _ in terms), text).words
    target_words = target.words + _size((term for _, term in terms), text).words
    words = source_words + target_words
    lm_words = target_words + _size(_lines(data.monolingual), text).words
    needs = {"prepare": memory_needs.preparing(words, parsed, not config.text.tokenized)}
    if not data.lm:
        needs["lm"] = memory_needs.estimating_lm(lm_words, lm.order)
    if lm.classes:
        needs["classes"] = memory_needs.estimating_lm(lm_words, lm.class_order)
    if not data.alignment:
        needs["align"] = memory_needs.aligning(words, config.align)
    if config.preorder.method != "none":
        needs["preorder"] = memory_needs.preordering(parsed)
    needs["extract"] = _extracting(config, source_words, words)
    needs["tune"] = memory_needs.tuning(dev.lines, config.tune)
    if config.model.rules != "stored":
        translated = max(dev.words, _size(test_lines, text).words)
        needs["tune"] = memory_needs.with_rules_on_demand(needs["tune"], words, translated)
    if NEURAL.switch in config.features and (plan := plan_for(target_words or 1, config.neural)):
        needs["network"] = memory_needs.training_network(words, plan.width)
    return needs

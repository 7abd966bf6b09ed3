"""The sizes of a system's texts, from which its stages tell their memory before any runs."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import chain
from typing import NamedTuple

from hiero.base.lines import Lines, split_tokens
from hiero.base.settings import TextSettings
from hiero.formats.contents import Reading
from hiero.formats.terms import read_terms
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import Style
from hiero.training.collection import are_documents, lines_of_text, read_collection
from hiero.training.config.schema import SystemConfig
from hiero.training.prepare.cleaning import held_out_count

_SAMPLE = 1000  # lines that are tokenised: at least so many, and at most twice as many


class TextSize(NamedTuple):
    lines: int
    words: int


def text_size(lines: Iterable[str], tokenize: Callable[[str], Sequence[object]]) -> TextSize:
    """Count the lines, and estimate the words from the letters by a sample of all the text."""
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
    return chain.from_iterable(map(lines_of_text, paths))


def _size(lines: Iterable[str], text: TextSettings) -> TextSize:
    if text.tokenized:
        return text_size(lines, split_tokens)
    codec = RawText(Style(), Style(), text)
    return text_size(lines, codec.target_words)


def _sides(
    corpora: Sequence[str], sources: Sequence[str], targets: Sequence[str], text: TextSettings
) -> tuple[TextSize, TextSize]:
    """Measure both sides. Plain files are streamed, so that one too large can be told so."""
    is_plain = bool(targets) and not are_documents(*map(Lines, (*sources, *targets)))
    source, target = _lines(sources if is_plain else ()), _lines(targets if is_plain else ())
    if corpora or not is_plain:
        others = ((), ()) if is_plain else (sources, targets)
        pairs = read_collection(corpora, *others, Reading(text.languages, text.columns))
        source, target = chain(source, pairs.text.source), chain(target, pairs.text.target)
    return _size(source, text), _size(target, text)


def _dev_size(config: SystemConfig, source: TextSize) -> TextSize:
    data = config.data
    if data.has_dev_set:
        sources = [data.dev_source] if data.dev_source else []
        return _sides(data.dev_corpus, sources, data.dev_target[:1], config.text)[0]
    lines = held_out_count(source.lines)
    return TextSize(lines, source.words * lines // max(source.lines, 1))


class SystemSizes(NamedTuple):
    """Estimated counts of words, but for `dev_lines`."""

    source: int  # with the dictionary's
    target: int
    monolingual: int
    parsed: int
    translated: int  # in one go: the dev set, or the test sets
    dev_lines: int

    @property
    def words(self) -> int:
        return self.source + self.target


def system_sizes(config: SystemConfig, test_lines: Iterable[str]) -> SystemSizes:
    """Measure a system's texts. The files must not be pipes."""
    data, text = config.data, config.text
    source, target = _sides(data.corpus, data.source, data.target, text)
    dev = _dev_size(config, source)
    terms = read_terms(data.dictionary, text.languages, text.columns) if data.dictionary else []
    return SystemSizes(
        source=source.words + _size((term for term, _ in terms), text).words,
        target=target.words + _size((term for _, term in terms), text).words,
        monolingual=_size(_lines(data.monolingual), text).words,
        parsed=source.words * config.has_trees("source")
        + target.words * config.has_trees("target"),
        translated=max(dev.words, _size(test_lines, text).words),
        dev_lines=dev.lines,
    )

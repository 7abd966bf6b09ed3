"""Reading rules in the text formats of cdec, Moses and Joshua. See docs/formats.md."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from typing import NamedTuple

from hiero.corpus.vocabulary import Vocabulary
from hiero.errors import HieroError, error_at, quote
from hiero.grammar import layout
from hiero.grammar.escaping import LABEL, RULE_SIDES
from hiero.grammar.table import RuleTable
from hiero.settings import GrammarFormat
from hiero.text import Lines, split_tokens

MOSES_SCORES = ("PhraseFgivenE", "LexFgivenE", "PhraseEgivenF", "LexEgivenF")
MOSES_FLOOR = -100 / math.log(10)
_LARGEST = 3e38  # of a 32-bit float
_LEFT_SIDE = re.compile(rf"\[({LABEL})\]")
_NUMBERED_GAP = re.compile(rf"\[({LABEL}),([0-9]+)\]")
_MOSES_GAP = re.compile(rf"\[{LABEL}\]\[({LABEL})\]")
_SHAPE = "expected [X] ||| source ||| target ||| features"

Features = tuple[tuple[str, ...], Sequence[float]]


class Naming(NamedTuple):
    """How to read a file's unnamed scores."""

    format: GrammarFormat | None  # as the user gave it
    likely: GrammarFormat | None  # as the weights' names show
    owner: str  # Joshua's name for the grammar
    suffix: str  # tells apart the scores of several Moses tables


class _Gap(NamedTuple):
    label: str | None
    number: int | None


def moses_names(count: int, suffix: str) -> tuple[str, ...]:
    named = MOSES_SCORES if count >= len(MOSES_SCORES) else ()
    names = [*named, *(f"PhraseModel_{index}" for index in range(len(named), count))]
    return tuple(name + suffix for name in names)


def _fields(line: str) -> list[list[str]]:
    tokens, fields, start = split_tokens(line), [], 0
    for _ in range(tokens.count("|||")):
        end = tokens.index("|||", start)
        fields.append(tokens[start:end])
        start = end + 1
    return [*fields, tokens[start:]]


def _numbers(tokens: Sequence[str]) -> list[float]:
    try:
        values = list(map(float, tokens))
        if sum(map(abs, values)) < _LARGEST:
            return values
    except ValueError:
        pass
    if len(tokens) > 1:
        return [_numbers([token])[0] for token in tokens]
    raise ValueError(f"the score {quote(tokens[0])} is not a finite number")


@lru_cache(maxsize=1 << 14)
def _links(tokens: tuple[str, ...], sources: int, targets: int) -> tuple[tuple[int, int], ...]:
    links = set()
    for token in tokens:
        match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", token)
        if not match or int(match[1]) >= sources or int(match[2]) >= targets:
            raise ValueError(f"{quote(token)} is not a link between this rule's symbols")
        links.add((int(match[1]), int(match[2])))
    return tuple(sorted(links))


def _label(tokens: Sequence[str]) -> str | None:
    match = _LEFT_SIDE.fullmatch(tokens[0]) if len(tokens) == 1 else None
    return match[1] if match else None


class _Symbols(dict[str, int | _Gap]):
    """A side's tokens as word ids or gaps, each worked out once."""

    def __init__(self, words: Vocabulary, style: str, side: int) -> None:
        self._words, self._style, self._side = words, style, side

    def __missing__(self, token: str) -> int | _Gap:
        word = RULE_SIDES[self._style][self._side].unescape
        self[token] = self._gap(token) or self._words[word(token)]
        return self[token]

    def _gap(self, token: str) -> _Gap | None:
        if self._style == "moses":
            return _Gap(match[1], None) if (match := _MOSES_GAP.fullmatch(token)) else None
        if match := _NUMBERED_GAP.fullmatch(token):
            return _Gap(match[1], int(match[2][:9]))
        if self._style == "cdec" and self._side and re.fullmatch(r"\[[0-9]+\]", token):
            return _Gap(None, int(token[1:-1][:9]))
        if self._style == "cdec" and not self._side and re.fullmatch(r"\[[^\[\],]+\]", token):
            return _Gap(token[1:-1], None)
        return None


class _Parser:
    def __init__(self, table: RuleTable, style: GrammarFormat, naming: Naming) -> None:
        self._table, self._style, self._naming = table, style, naming
        self._sources = _Symbols(table.source_words, style, 0)
        self._targets = _Symbols(table.target_words, style, 1)
        self._source: tuple[list[str], tuple[int, ...], list[int], list[int]] = [], (), [], []
        self._names: Callable[[int], tuple[str, ...]] = lru_cache(self._unnamed)

    def _unnamed(self, count: int) -> tuple[str, ...]:
        if self._style == "moses":
            return (*moses_names(count, self._naming.suffix), "RuleCount")
        prefix = "PhraseModel" if self._style == "cdec" else f"tm_{self._naming.owner}"
        return tuple(f"{prefix}_{index}" for index in range(count))

    def _features(self, tokens: list[str]) -> Features:
        if self._style == "moses":
            if min(values := _numbers(tokens), default=0) < 0:
                raise ValueError("a score is negative, but Moses' scores are probabilities")
            logs = [
                max(math.log10(value), MOSES_FLOOR) if value else MOSES_FLOOR for value in values
            ]
            return self._names(len(values)), [*logs, 1.0]
        if not tokens:
            return (), ()
        names, marks, numbers = zip(*[token.rpartition("=") for token in tokens], strict=True)
        values = _numbers(numbers)
        if all(names):
            return names, values
        if marks.count("=") != len(names) - names.count(""):
            raise ValueError("a feature has no name before its =")
        if not (self._naming.format or self._naming.likely):
            raise ValueError(
                "scores without names mean one thing to cdec and the opposite to Joshua; "
                "say which with --grammar-format cdec or --grammar-format joshua"
            )
        sign, unnamed = -1 if self._style == "joshua" else 1, iter(self._names(names.count("")))
        values = [
            value if name else sign * value for name, value in zip(names, values, strict=True)
        ]
        return tuple([name or next(unnamed) for name in names]), values

    def _source_side(self, tokens: list[str]) -> tuple[tuple[int, ...], list[int], list[int]]:
        """The symbols, and the gaps' positions and numbers as written."""
        if not tokens:
            raise ValueError("the source side is empty")
        if tokens != self._source[0]:
            symbols, positions, numbers = [], list[int](), []
            for position, symbol in enumerate(map(self._sources.__getitem__, tokens)):
                if isinstance(symbol, _Gap):
                    positions.append(position)
                    numbers.append(len(positions) if symbol.number is None else symbol.number)
                    symbol = -1 - self._table.labels[symbol.label or "X"]
                symbols.append(symbol)
            if len(positions) > 2:
                side = quote(" ".join(tokens), 120)
                raise ValueError(
                    f"the rule {side} has {len(positions)} gaps; at most 2 are supported"
                )
            self._source = tokens, tuple(symbols), positions, numbers
        return self._source[1:]

    def add(self, fields: list[list[str]]) -> None:
        label = "X"
        if self._style != "moses":
            if len(fields) < 3 or not (label := _label(fields.pop(0)) or ""):
                raise ValueError(_SHAPE)
        elif len(fields) < 3:
            raise ValueError("expected source [X] ||| target [X] ||| scores ||| links")
        elif found := _label(fields[1][-1:]):  # else a phrase table, which has no labels
            label = found
            fields[1].pop()
            if _label(fields[0][-1:]):
                fields[0].pop()
        source_tokens, target_tokens, scores, link_tokens = [*fields, [], []][:4]
        source, positions, numbers = self._source_side(source_tokens)
        links = _links(tuple(link_tokens), len(source), len(target_tokens)) if link_tokens else ()
        target, used = [], []
        for position, symbol in enumerate(map(self._targets.__getitem__, target_tokens)):
            if isinstance(symbol, int):
                target.append(symbol)
                continue
            if symbol.number is not None:
                partners = [gap for gap, number in enumerate(numbers) if number == symbol.number]
            else:
                partners = [gap for gap, at in enumerate(positions) if (at, position) in links]
            used += partners if len(partners) == 1 else [-1]
            target.append(-1 - used[-1])
        if sorted(used) != list(range(len(positions))):
            how = "by the links field" if self._style == "moses" else "by their numbers"
            raise ValueError(f"the gaps of the two sides must pair off one to one, {how}")
        words = [at for i, j in links if source[i] >= 0 and target[j] >= 0 for at in (i, j)]
        packed = bytes(words) if max(words, default=0) < layout.MAX_SYMBOLS else b""
        self._table.add(label, source, target, self._features(scores), packed)


def _detect(fields: list[list[str]], naming: Naming) -> GrammarFormat:
    """cdec and Joshua differ only in unnamed scores, which are refused while it is unclear."""
    if len(fields) < 3:
        mend = "rules are written [X] ||| source ||| target ||| features"
        raise ValueError(f"this is neither a stored grammar nor a rule; {mend}")
    if _label(fields[0]):
        return "joshua" if naming.likely == "joshua" else "cdec"
    if any("=" in token for token in fields[2]) or fields[0][:1] == ["[X"]:
        raise ValueError(_SHAPE)
    return "moses"


def read_rules(lines: Lines, table: RuleTable, naming: Naming) -> None:
    parser, style = None, naming.format
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        # "#" starts a comment in Joshua's files, but is a word in Moses'.
        if fields == [[]] or (len(fields) == 1 and line.startswith("#")):
            continue
        try:
            parser = parser or _Parser(table, style or _detect(fields, naming), naming)
            parser.add(fields)
        except ValueError as error:
            raise error_at(lines.name, number, str(error)) from None
    if parser is None:
        raise HieroError(f"{lines.name} holds no rules; make a grammar with `hiero extract`")

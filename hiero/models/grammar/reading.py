"""Reading rules in the text formats of cdec, Moses and Joshua. See docs/formats.md."""

import math
import re
from collections.abc import Callable, Sequence
from functools import lru_cache
from itertools import product
from typing import Any, NamedTuple

from hiero.base.errors import HieroError, error_at, quote
from hiero.base.lines import Lines, split_tokens
from hiero.base.settings import GrammarFormat
from hiero.base.sharing import cached
from hiero.engines.decoder import inputs
from hiero.models.grammar import layout
from hiero.models.grammar.escaping import LABEL, unescape
from hiero.models.grammar.rule import Gap
from hiero.models.grammar.table import RuleTable
from hiero.models.weights.names import MOSES_FLOOR
from hiero.text.corpus.vocabulary import Vocabulary

MOSES_SCORES = ("PhraseFgivenE", "LexFgivenE", "PhraseEgivenF", "LexEgivenF")
_LARGEST = 3e38  # of a 32-bit float
_LEFT_SIDE = re.compile(rf"\[({LABEL})\]")
_NUMBERED_GAP = re.compile(rf"\[({LABEL}),([0-9]+)\]")
_MOSES_GAP = re.compile(rf"\[{LABEL}\]\[({LABEL})\]")
_SEPARATOR = re.compile(r"(?<![^ ])\|\|\|(?![^ ])")
_ALL_NAMED = re.compile(r"(?:[^ =]++=[^ =]++(?: |$))*+")
NOT_A_GRAMMAR = (
    "this is neither a stored grammar nor text rules such as [X] ||| source ||| target ||| F=1 "
    "or source -> target; "
    "make one with `hiero extract`"
)
_SHAPE = "expected [X] ||| source ||| target ||| features"

Features = tuple[tuple[str, ...], Sequence[float]]


class ScoreNaming(NamedTuple):
    """How to read a file's unnamed scores."""

    format: GrammarFormat | None  # as the user gave it
    likely: GrammarFormat | None  # as the weights' names show
    owner: str  # Joshua's name for the grammar
    suffix: str  # tells apart the scores of several Moses tables


class _Gap(NamedTuple):
    label: str | None
    number: int | None


class _Shape(NamedTuple):
    length: int
    gaps: tuple[tuple[int, int | None], ...]  # position, and number if one is written


def moses_names(count: int, suffix: str) -> tuple[str, ...]:
    named = MOSES_SCORES if count >= len(MOSES_SCORES) else ()
    names = [*named, *(f"PhraseModel_{index}" for index in range(len(named), count))]
    return tuple(name + suffix for name in names)


def _fields(line: str) -> list[str]:
    """The fields, each with single spaces between its tokens."""
    text = " ".join(split_tokens(line))
    fields = text.split(" ||| ")
    if len(fields) > text.count("|||"):
        return fields
    return [field.strip(" ") for field in _SEPARATOR.split(text)]  # some are empty


def _tokens(field: str) -> list[str]:
    return field.split(" ") if field else []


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


def _links(field: str, sources: int, targets: int) -> list[tuple[int, int]]:
    links = set()
    for token in _tokens(field):
        match = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", token)
        if not match or int(match[1]) >= sources or int(match[2]) >= targets:
            raise ValueError(f"{quote(token)} is not a link between this rule's symbols")
        links.add((int(match[1]), int(match[2])))
    return sorted(links)


def named_features(tokens: Sequence[str]) -> dict[str, float]:
    parts = [token.rpartition("=") for token in tokens]
    if unnamed := next((value for name, _, value in parts if not name), None):
        raise ValueError(f"expected a feature such as Transfer=2, not {quote(unnamed)}")
    return {name: _numbers([value])[0] for name, _, value in parts}


def word_links(
    field: str | None, source: Sequence[str | Gap], target: Sequence[str | Gap]
) -> tuple[tuple[int, int], ...]:
    """Read a rule's links between words. With no field, each word is linked to all opposite."""
    every = product(range(len(source)), range(len(target)))
    links = every if field is None else _links(field, len(source), len(target))
    return tuple((i, j) for i, j in links if type(source[i]) is type(target[j]) is str)


@lru_cache(maxsize=1 << 14)
def _label(token: str) -> str | None:
    return match[1] if (match := _LEFT_SIDE.fullmatch(token)) else None


@lru_cache(maxsize=1 << 16)
def _pair_gaps(
    source: _Shape, target: _Shape, link_field: str
) -> tuple[tuple[tuple[int, int], ...], bytes]:
    """Each target gap's position and symbol, and the links between words. Shapes recur a lot."""
    links, symbols = _links(link_field, source.length, target.length), []
    for position, number in target.gaps:
        partners = [
            -1 - index
            for index, (at, written) in enumerate(source.gaps)
            if ((at, position) in links if number is None else number == written)
        ]
        symbols.append((position, partners[0] if len(partners) == 1 else 0))
    if sorted(-1 - symbol for _, symbol in symbols) != list(range(len(source.gaps))):
        raise ValueError(
            "the gaps of the two sides must pair off one to one: by their numbers, "
            "or in Moses' form by the links field"
        )
    gaps = dict(source.gaps), dict(target.gaps)
    words = [at for i, j in links if i not in gaps[0] and j not in gaps[1] for at in (i, j)]
    return tuple(symbols), bytes(words)


class _Symbols(dict[str, int | _Gap]):
    """A side's tokens as word ids or gaps, each worked out once."""

    def __init__(self, words: Vocabulary, style: str, side: int) -> None:
        self._words, self._style, self._side = words, style, side

    def __missing__(self, token: str) -> int | _Gap:
        self[token] = self._gap(token) or self._words[unescape(token)]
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
    def __init__(self, table: RuleTable, style: GrammarFormat, naming: ScoreNaming) -> None:
        self._table, self._style, self._naming = table, style, naming
        self._symbols = (
            _Symbols(table.source_words, style, 0),
            _Symbols(table.target_words, style, 1),
        )
        self._side = cached(self._read_side, 1 << 16)
        self._names: Callable[[int], tuple[str, ...]] = cached(self._unnamed, 128)

    def _unnamed(self, count: int) -> tuple[str, ...]:
        if self._style == "moses":
            return (*moses_names(count, self._naming.suffix), "RuleCount")
        prefix = "PhraseModel" if self._style == "cdec" else f"tm_{self._naming.owner}"
        return tuple(f"{prefix}_{index}" for index in range(count))

    def _features(self, field: str) -> Features:
        if self._style == "cdec" and ";" in field:
            field = " ".join(split_tokens(field.replace(";", " ")))
        tokens = _tokens(field)
        if self._style == "moses":
            if min(values := _numbers(tokens), default=0) < 0:
                raise ValueError("a score is negative, but Moses' scores are probabilities")
            logs = [
                max(math.log10(value), MOSES_FLOOR) if value else MOSES_FLOOR for value in values
            ]
            return self._names(len(values)), [*logs, 1.0]
        if _ALL_NAMED.fullmatch(field):  # the usual case, and much the faster
            parts = _tokens(field.replace("=", " "))
            return tuple(parts[::2]), _numbers(parts[1::2])
        names, signs, numbers = zip(*[token.rpartition("=") for token in tokens], strict=True)
        values = _numbers(numbers)
        if all(names):
            return names, values
        if signs.count("=") != len(names) - names.count(""):
            raise ValueError("a feature has no name before its =")
        if not (self._naming.format or self._naming.likely):
            raise ValueError(
                "scores without names mean one thing to cdec and the opposite to Joshua; "
                "say which with --grammar-format cdec or --grammar-format joshua"
            )
        if self._style == "cdec":  # it numbers a score by its place among all, named ones too
            by_place = zip(names, self._names(len(names)), strict=True)
            return tuple([name or default for name, default in by_place]), values
        unnamed = iter(self._names(names.count("")))
        values = [value if name else -value for name, value in zip(names, values, strict=True)]
        return tuple([name or next(unnamed) for name in names]), values

    def _read_side(self, field: str, side: int) -> tuple[tuple[int, ...], _Shape]:
        """Read one side of a rule as its symbols and the places of its gaps.

        A source gap becomes its label's symbol; a target gap waits for `_pair_gaps`.
        """
        symbols: list[Any] = list(map(self._symbols[side].__getitem__, _tokens(field)))
        gaps = list[tuple[int, int | None]]()
        for position, symbol in enumerate(symbols):
            if type(symbol) is _Gap:
                counted = len(gaps) + 1 if symbol.number is None and not side else symbol.number
                gaps.append((position, counted))
                symbols[position] = 0 if side else -1 - self._table.labels[symbol.label or "X"]
        if len(gaps) > inputs.MAX_GAPS:
            raise ValueError(f"the rule has {len(gaps)} gaps, and may have {inputs.MAX_GAPS}")
        if not symbols and not side:
            raise ValueError("the source side is empty")
        if len(symbols) > layout.MAX_SYMBOLS:
            raise ValueError(f"a side of a rule may have at most {layout.MAX_SYMBOLS} symbols")
        return tuple(symbols), _Shape(len(symbols), tuple(gaps))

    def add(self, fields: list[str]) -> None:
        label = "X"
        if self._style != "moses":
            if len(fields) < 3 or not (label := _label(fields.pop(0)) or ""):
                raise ValueError(_SHAPE)
        elif len(fields) < 3:
            raise ValueError("expected source [X] ||| target [X] ||| scores ||| links")
        else:
            for side in (0, 1):  # a phrase table has no labels
                rest, _, last = fields[side].rpartition(" ")
                if found := _label(last):
                    fields[side], label = rest, found
        source_field, target_field, scores, link_field = [*fields, "", ""][:4]
        source, source_shape = self._side(source_field, 0)
        symbols, target_shape = self._side(target_field, 1)
        gaps, links = _pair_gaps(source_shape, target_shape, link_field)
        target = list(symbols)
        for position, symbol in gaps:
            target[position] = symbol
        self._table.add(label, source, target, self._features(scores), links)


def _detect(fields: list[str], naming: ScoreNaming) -> GrammarFormat:
    """Tell a file's format from the fields of its first rule.

    cdec and Joshua differ only in unnamed scores, which are refused while it is unclear.
    """
    if len(fields) < 3:
        raise ValueError(NOT_A_GRAMMAR)
    if _label(fields[0]):
        return "joshua" if naming.likely == "joshua" else "cdec"
    if "=" in fields[2] or fields[0] == "[X":
        raise ValueError(_SHAPE)
    return "moses"


def read_rules(lines: Lines, table: RuleTable, naming: ScoreNaming) -> None:
    parser, style = None, naming.format
    for number, line in enumerate(lines, 1):
        fields = _fields(line)
        # "#" starts a comment in Joshua's files, but is a word in Moses'.
        if len(fields) == 1 and fields[0][:1] in ("", "#"):
            continue
        try:
            parser = parser or _Parser(table, style or _detect(fields, naming), naming)
            parser.add(fields)
        except ValueError as error:
            raise error_at(lines.name, number, str(error)) from None
    if parser is None:
        raise HieroError(f"{lines.name} holds no rules; make a grammar with `hiero extract`")

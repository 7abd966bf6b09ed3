"""Parsing segments: the text that a parser is shown, and its trees fitted to our own tokens."""

import html
from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from hiero.base.normal_forms import in_normal_form
from hiero.text.parsers.parser import Parser
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.segment import NUMBER, SPACE, Segment, Sentence, Token
from hiero.text.trees.tree import Tree

MAX_LETTERS = 10_000  # a longer sentence is not parsed
_STAND_IN = "X"  # for a placeholder, a URL and their like, which parsers take for a name


class ParserInput(NamedTuple):
    """A sentence as it was typed, but without its tags."""

    text: str
    starts: list[int]  # per token: the letters before it, not counting spaces


def plain_text(text: str) -> str:
    """Give a text single spaces and composed letters, as parsers were trained on."""
    return " ".join(in_normal_form("NFC", text.encode(errors="replace").decode()).split())


def _letters(text: str) -> int:
    return len(text) - text.count(" ")


def _typed(token: Token, line: str, is_raw: bool) -> str:
    if not is_raw:
        return html.unescape(" ".join(token.words))
    is_hidden = token.verbatim and token.word not in (NUMBER, SPACE) and not token.term
    return _STAND_IN if is_hidden else line[token.start : token.end]


def _input_of(sentence: Sentence, line: str, is_raw: bool) -> ParserInput:
    parts, starts, letters, end = [], [], 0, 0
    for token in sentence.tokens:
        text = plain_text(_typed(token, line, is_raw))
        parts += [" " * (not is_raw or token.start > end or not text), text]
        starts.append(letters)
        letters, end = letters + _letters(text), token.end
    return ParserInput(" ".join("".join(parts).split()), starts)


def parser_inputs(segment: Segment, is_raw: bool) -> list[ParserInput]:
    return [_input_of(sentence, segment.text, is_raw) for sentence in segment.sentences]


def _is_fit(text: str) -> bool:
    return 0 < len(text) <= MAX_LETTERS


def _flat(words: Sequence[str]) -> Tree:
    return Tree("ROOT", [Tree("X", word=word) for word in words])


def _fitted(tree: Tree, starts: Sequence[int], words: Sequence[str]) -> list[Tree]:
    """Put each token under the leaf that has its first letter. Returns the top nodes."""
    ends = list(accumulate(_letters(leaf) for leaf in tree.words()))
    groups: list[list[str]] = [[] for _ in ends]
    for start, word in zip(starts, words, strict=True):
        groups[min(bisect_right(ends, start), len(ends) - 1)].append(word)
    tree.replace_words(groups)
    return tree.children if tree.label == "ROOT" else [tree]


def fitted_trees(
    parser: Parser, lines: Sequence[tuple[Sequence[ParserInput], Sequence[str]]]
) -> list[Tree | None]:
    """Parse lines, each given as its sentences and its tokens. Every token becomes one leaf.

    The words of a sentence that cannot be parsed stand side by side. An empty line has no tree.
    """
    texts = [one.text for sentences, _ in lines for one in sentences if _is_fit(one.text)]
    parses, trees = iter(parser.parse(texts)), list[Tree | None]()
    for sentences, words in lines:
        root, done = Tree("ROOT"), 0
        for sentence in sentences:
            own, done = words[done : done + len(sentence.starts)], done + len(sentence.starts)
            if _is_fit(sentence.text):
                root.children += _fitted(next(parses), sentence.starts, own)
            else:
                root.children += _flat(own).children
        for position, leaf in enumerate(root.leaves()):
            leaf.position = position
        trees.append(root.without_root() if words else None)
    return trees


def line_trees(parser: Parser, lines: Sequence[str], tokenized: bool) -> list[Tree | None]:
    """Parse lines without a model. The leaves are the parser's words, or the given tokens."""
    if tokenized:
        segments = map(TextCodec().segment, lines)
        rows = [
            (parser_inputs(one, False), [token.word for token in one.tokens]) for one in segments
        ]
        return fitted_trees(parser, rows)
    texts = list(map(plain_text, lines))
    parses = iter(parser.parse(list(filter(_is_fit, texts))))
    trees = (next(parses) if _is_fit(text) else _flat(text.split()) for text in texts)
    return [tree.without_root() if text else None for tree, text in zip(trees, texts, strict=True)]

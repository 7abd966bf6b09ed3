"""Trees as a translator's input: each as soon as it is complete, and the text behind it."""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from hiero.base.errors import HieroError
from hiero.text.trees.conllu import looks_like_conllu
from hiero.text.trees.treebank import Treebank

_NEEDS_TREES = "this system translates parse trees, not plain text"
_CLITIC = re.compile(r" (?=(?:n't|'(?:s|m|d|re|ve|ll))(?: |$))", re.IGNORECASE)
_QUOTE = re.compile(r"(?<![^ ])(?:``|'')(?![^ ])")


class TreeLines(NamedTuple):
    first: int  # the number of the first
    lines: list[str]
    multiline: bool  # whether any tree so far has taken several


def tree_lines(lines: Iterable[str], name: str) -> Iterator[TreeLines]:
    """Yield each tree's lines once its last has come. What follows a tree never changes it."""
    waiting: list[str] = []
    depth, is_conllu, multiline = 0, None, False
    blanks: list[TreeLines] = []  # before the first tree, which tells what they mean
    number = 0
    for number, line in enumerate(lines, 1):
        if is_conllu is None and not line.strip():
            blanks.append(TreeLines(number, [line], False))
            continue
        waiting.append(line)
        if is_conllu is None:
            is_conllu = looks_like_conllu([line])
            if not is_conllu and not line.lstrip().startswith("("):
                raise HieroError(f"{name}: {_NEEDS_TREES}; give Penn brackets or CoNLL-U")
        depth += 0 if is_conllu else line.count("(") - line.count("($(") - line.count(")")
        multiline |= depth > 0
        # Among trees of one line each, a blank line is a failed parse.
        keeps_blanks = not (multiline or is_conllu)
        if keeps_blanks:
            yield from blanks
        blanks = []
        if depth > 0 or (is_conllu and line.strip()):
            continue
        if any(map(str.strip, waiting)) or keeps_blanks:
            yield TreeLines(number + 1 - len(waiting), waiting, multiline)
        waiting = []
    yield from blanks
    if waiting:
        yield TreeLines(number + 1 - len(waiting), waiting, multiline)


def complete_trees(lines: Iterable[str], name: str, as_phrases: bool = False) -> Iterator[Treebank]:
    return (
        Treebank(own, name, None, first, multiline, as_phrases)
        for first, own, multiline in tree_lines(lines, name)
    )


def numbered_inputs(lines: Iterable[str], name: str, are_trees: bool) -> list[tuple[int, str]]:
    """What is translated as one, each after its line's number: a line, or all lines of a tree."""
    if not are_trees:
        return list(enumerate(lines, 1))
    return [(tree.first, "\n".join(tree.lines)) for tree in tree_lines(lines, name)]


def written_text(trees: Treebank, index: int) -> str:
    """A tree's sentence nearly as it was before the parser tokenised it."""
    tree = trees.tree(index)
    words = tree.words() if tree else []
    for start, end, form in reversed(trees.contractions.get(index, [])):
        words[start:end] = [form]
    text = re.sub(r"\\(?=[/*])", "", " ".join(words))
    return _CLITIC.sub("", _QUOTE.sub('"', text))

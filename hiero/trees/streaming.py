"""Trees as a translator's input: each as soon as it is complete, and the text behind it."""

import re
from collections.abc import Iterable, Iterator

from hiero.errors import HieroError
from hiero.trees.conllu import looks_like_conllu
from hiero.trees.treebank import Treebank

_NEEDS_TREES = "this system translates parse trees, not plain text"
_CLITIC = re.compile(r" (?=(?:n't|'(?:s|m|d|re|ve|ll))(?: |$))", re.IGNORECASE)
_QUOTE = re.compile(r"(?<![^ ])(?:``|'')(?![^ ])")


def complete_trees(lines: Iterable[str], name: str) -> Iterator[Treebank]:
    """A bank for each tree, once its last line has come. What follows a tree never changes it."""
    waiting: list[str] = []
    depth, is_conllu, multiline = 0, None, False
    number = 0
    for number, line in enumerate(lines, 1):
        waiting.append(line)
        if is_conllu is None and line.strip():
            is_conllu = looks_like_conllu([line])
            if not is_conllu and not line.lstrip().startswith("("):
                raise HieroError(f"{name}: {_NEEDS_TREES}; give Penn brackets or CoNLL-U")
        depth += 0 if is_conllu else line.count("(") - line.count("($(") - line.count(")")
        multiline |= depth > 0
        if depth > 0 or (is_conllu and line.strip()):
            continue
        # Among trees of one line each, a blank line is a failed parse.
        if any(map(str.strip, waiting)) or not (multiline or is_conllu):
            yield Treebank(waiting, name, None, number + 1 - len(waiting), multiline)
        waiting = []
    if waiting:
        yield Treebank(waiting, name, None, number + 1 - len(waiting), multiline)


def written_text(trees: Treebank, index: int) -> str:
    """A tree's sentence nearly as it was before the parser tokenised it."""
    tree = trees.tree(index)
    words = tree.words() if tree else []
    for start, end, form in reversed(trees.contractions.get(index, [])):
        words[start:end] = [form]
    return _CLITIC.sub("", _QUOTE.sub('"', " ".join(words)))

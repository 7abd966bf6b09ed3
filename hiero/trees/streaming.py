"""Trees as a translator's input: each as soon as it is complete, and the text behind it."""

import re
from collections.abc import Iterable, Iterator

from hiero.trees.conllu import looks_like_conllu
from hiero.trees.treebank import Treebank

_CLITIC = re.compile(r" (?=(?:n't|'(?:s|m|d|re|ve|ll))(?: |$))", re.IGNORECASE)
_QUOTE = re.compile(r"(?<![^ ])(?:``|'')(?![^ ])")


def complete_trees(blocks: Iterable[list[str]], name: str) -> Iterator[Treebank]:
    """A bank for each block of lines, less an unfinished tree at its end, which joins the next."""
    waiting: list[str] = []
    first_line, depth, is_conllu, multiline = 1, 0, None, False
    for block in blocks:
        ready = 0
        for line in block:
            waiting.append(line)
            if is_conllu is None and line.strip():
                is_conllu = looks_like_conllu([line])
            depth += 0 if is_conllu else line.count("(") - line.count("($(") - line.count(")")
            multiline |= depth > 0
            if depth <= 0 and not (is_conllu and line.strip()):
                ready = len(waiting)
        if any(map(str.strip, waiting[:ready])) or (ready and not (multiline or is_conllu)):
            yield Treebank(waiting[:ready], name, None, first_line, multiline)
            first_line, waiting = first_line + ready, waiting[ready:]
    if any(map(str.strip, waiting)):
        yield Treebank(waiting, name, None, first_line, multiline)


def written_text(trees: Treebank, index: int) -> str:
    """A tree's sentence nearly as it was before the parser tokenised it."""
    tree = trees.tree(index)
    words = tree.words() if tree else []
    for start, end, form in reversed(trees.contractions.get(index, [])):
        words[start:end] = [form]
    return _CLITIC.sub("", _QUOTE.sub('"', " ".join(words)))

"""All trees of a file, in either format: as tables for the extractor, or one by one as `Tree`s."""

from collections.abc import Iterator, Sequence

import numpy as np

from hiero.base.errors import HieroError
from hiero.base.lines import Lines, PathLike
from hiero.text.trees import conllu
from hiero.text.trees.brackets import scan
from hiero.text.trees.tree import Tree, unescape


class Treebank:
    """The trees of a file. A failed parse, such as `(())` or a blank line, has no words."""

    def __init__(
        self,
        lines: Sequence[str],
        name: str,
        expected: tuple[str, int] | None,
        first_line: int = 1,
        multiline: bool = False,
        as_phrases: bool = False,
    ) -> None:
        """Read trees in Penn brackets or CoNLL-U.

        `expected` is the name and the number of lines of the text that was parsed. The next two
        arguments are for lines from the middle of a file. With `as_phrases`, CoNLL-U gives the
        trees of `phrases.py`.
        """
        self.name = name
        converted = (
            list(conllu.convert(lines, name, first_line, as_phrases))
            if conllu.looks_like_conllu(lines)
            else None
        )
        if converted is not None:
            lines = [sentence.brackets for sentence in converted]
        self._text = "\n".join([*lines, ""]).encode(errors="replace")
        self.nodes, entries, leaves, has_break = scan(self._text, name, first_line)
        filled = np.flatnonzero(~entries["blank"][:-1])
        # Blank lines only separate trees that take several lines, or that are complete without.
        if multiline or has_break or (expected and expected[1] == len(filled)):
            kept = filled
        else:
            kept = np.arange(len(entries) - 1)
        if expected and expected[1] != len(kept):
            raise HieroError(
                f"{expected[0]} has {expected[1]} lines but {name} has {len(kept)} trees; "
                "give one tree per sentence, and (()) where the parse failed"
            )
        self.offsets = np.append(entries["first_node"][kept], len(self.nodes))
        self.lines: list[int] = entries["line"][kept].tolist()
        spelled = leaves.tobytes().decode().split("\n")
        self.leaves = [spelled[index] for index in kept.tolist()]  # as written, joined by spaces
        self.contractions: dict[int, list[conllu.Contraction]] = {}
        self.texts: dict[int, str] = {}  # where the file tells how a sentence was typed
        if converted is not None:
            self.texts = {index: entry.text for index, entry in enumerate(converted) if entry.text}
            self.lines = [sentence.line for sentence in converted]
            self.contractions = {index: entry.contractions for index, entry in enumerate(converted)}

    def __len__(self) -> int:
        return len(self.leaves)

    def __iter__(self) -> Iterator[Tree | None]:
        return map(self.tree, range(len(self)))

    def tree(self, index: int, keep_root: bool = False) -> Tree | None:
        """Build a tree anew, without traces. A root that only wraps one node goes, unless kept."""
        if not self.leaves[index]:
            return None
        built: list[Tree] = []
        rows = self.nodes[self.offsets[index] : self.offsets[index + 1]].tolist()
        for start, end, parent, left, right, is_word in rows:
            node = Tree(self._text[start:end].decode())
            built.append(node)
            if is_word:
                word, above = unescape(node.label), built[parent]
                node.label = above.category
                if rows[parent][4] - rows[parent][3] == 1:  # the bracket is this word's tag
                    above.word, above.position = word, left
                    continue
                node.word, node.position = word, left
            if parent >= 0 and right > left:
                built[parent].children.append(node)
        tree = built[0].without_root()
        return Tree("ROOT", [tree]) if keep_root and tree is not built[0] else tree


def read_treebank(
    path: PathLike, expected: tuple[str, int] | None = None, as_phrases: bool = False
) -> Treebank:
    lines = Lines(path)
    return Treebank(list(lines), lines.name, expected, as_phrases=as_phrases)

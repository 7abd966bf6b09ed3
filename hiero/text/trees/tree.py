"""The one tree type. Nothing here recurses, so depth is no limit."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

_BRACKETS = {"-LRB-": "(", "-RRB-": ")", "-LSB-": "[", "-RSB-": "]", "-LCB-": "{", "-RCB-": "}"}
_BRACKETS |= {"*LRB*": "(", "*RRB*": ")"}
_ESCAPED = re.compile("|".join(map(re.escape, _BRACKETS)), re.IGNORECASE | re.ASCII)
_UNSAFE = re.compile(r"[\s()=-]")
_ROOTS = {"", "ROOT", "TOP", "VROOT", "S1", "PSEUDO"}


def unescape(word: str) -> str:
    return _ESCAPED.sub(lambda match: _BRACKETS[match[0].upper()], word)


def escape(word: str) -> str:
    return word.replace("(", "-LRB-").replace(")", "-RRB-")


def escape_label(label: str) -> str:
    return label.replace("(", "*LRB*").replace(")", "*RRB*")


def safe_label(text: str) -> str:
    """Make a tag or a relation fit to be a part of a label."""
    return _UNSAFE.sub("_", text)


@lru_cache(maxsize=1 << 16)
def split_label(label: str) -> tuple[str, str]:
    """Category and first function of a label such as NP-SB, NP-SBJ-1 or NP=2."""
    if label.startswith("-"):
        return label, ""
    category, *rest = re.split(r"(?<=.)[-=]|(?<=\w):", label)
    return category, next((part for part in rest if part and not part.isdigit()), "")


@dataclass(slots=True, eq=False, repr=False)
class Tree:
    """A phrase with children, or a tagged word that remembers its original position."""

    label: str
    children: list["Tree"] = field(default_factory=list)
    word: str = ""
    position: int = -1

    @property
    def category(self) -> str:
        return split_label(self.label)[0]

    @property
    def function(self) -> str:
        return split_label(self.label)[1]

    def nodes(self) -> Iterator["Tree"]:
        """Yield all nodes in preorder. A node's children may be changed as it is yielded."""
        stack = [self]
        while stack:
            node = stack.pop()
            yield node
            stack += node.children[::-1]

    def phrases_bottom_up(self) -> list["Tree"]:
        return [node for node in self.nodes() if node.children][::-1]

    def leaves(self) -> list["Tree"]:
        return [node for node in self.nodes() if not node.children]

    def words(self) -> list[str]:
        return [leaf.word for leaf in self.leaves()]

    def without_root(self) -> "Tree":
        """The tree less the wrapper that parsers put around it."""
        tree = self
        while len(tree.children) == 1 and tree.category.upper() in _ROOTS:
            tree = tree.children[0]
        if tree.children and tree.category.upper() in _ROOTS:
            tree.label = "ROOT"
        return tree

    def replace_words(self, groups: Sequence[Sequence[str]]) -> None:
        """Give each leaf, in order, any number of new words; several form a phrase."""
        for leaf, words in zip(self.leaves(), groups, strict=True):
            leaf.word = words[0] if len(words) == 1 else ""
            if len(words) > 1:
                leaf.children = [Tree(leaf.category, word=word) for word in words]
        for node in self.phrases_bottom_up():
            node.children = [child for child in node.children if child.children or child.word]
        for position, leaf in enumerate(self.leaves()):
            leaf.position = position

    def __str__(self) -> str:
        parts: list[str] = []
        stack: list[Tree | None] = [self]
        while stack:
            node = stack.pop()
            if node is None:
                parts.append(")")
                continue
            label = escape_label(node.label) or "X"
            parts.append(f" ({label}" if node.children else f" ({label} {escape(node.word)})")
            if node.children:
                stack += [None, *node.children[::-1]]
        return "".join(parts)[1:]


def tree_line(tree: Tree | None) -> str:
    """Write a tree as a line of a file, where (()) is a failed parse."""
    return "(())" if tree is None else f"(ROOT {tree})"

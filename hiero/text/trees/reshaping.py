"""The forms that a tree can be given before rules are cut from it, or matched against it."""

from typing import Literal

from hiero.text.trees.heads import head_index
from hiero.text.trees.tree import Tree

Form = Literal["none", "left", "right", "head", "dependencies"]
ADDED = "@"  # begins the label of a node that binarising adds
DEPENDENT = "^"  # ends the label of a dependent's whole subtree


def _binarize(node: Tree, form: Form, label: str) -> None:
    """Binarise a node. Its children join the first ("left"), last ("right") or head one by one."""
    children = node.children
    start = {"left": 0, "right": len(children) - 1}.get(form)
    start = head_index(node) if start is None else start
    joined = children[start]
    for child in children[start + 1 :]:
        joined = Tree(label, [joined, child])
    for child in reversed(children[:start]):
        joined = Tree(label, [child, joined])
    node.children = joined.children


def _as_dependencies(tree: Tree) -> Tree:
    """Rebuild a tree as a binary one that shows its dependencies.

    Each node has the tag of its head word, and adds one dependent to it, the nearest first.
    """
    built: dict[Tree, Tree] = {}
    for node in tree.phrases_bottom_up():
        head = head_index(node)
        children = [built.get(child) or _plain_leaf(child) for child in node.children]
        joined, tag = children[head], children[head].label
        for place in [*range(head + 1, len(children)), *reversed(range(head))]:
            children[place].label += DEPENDENT
            pair = [joined, children[place]]
            joined = Tree(tag, pair if place > head else pair[::-1])
        built[node] = joined
    return built.get(tree) or _plain_leaf(tree)


def _plain_leaf(leaf: Tree) -> Tree:
    return Tree(_category(leaf).rstrip(DEPENDENT), [], leaf.word, leaf.position)


def _category(node: Tree) -> str:
    """A node's category, spelt so that a rule can have it as a label.

    Text rules have their labels in square brackets, and TIGER's $( has two spellings.
    """
    return node.category.replace("*LRB*", "(").replace("[", "*LSB*").replace("]", "*RSB*") or "X"


def reshaped(tree: Tree, form: Form) -> Tree:
    """The tree in that form, with categories as its labels. It may be changed in place."""
    if form == "dependencies":
        return _as_dependencies(tree)
    for node in list(tree.nodes()):  # parents first: finding a head needs the children's functions
        if form != "none" and len(node.children) > 2:
            _binarize(node, form, ADDED + _category(node))
        node.label = _category(node)
    return tree


def head_positions(dependencies: Tree) -> list[int]:
    """Per word of a tree in the form "dependencies": the word that it depends on, or -1."""
    words = {leaf: place for place, leaf in enumerate(dependencies.leaves())}
    heads = [-1] * len(words)
    for node in dependencies.phrases_bottom_up():
        head, dependent = sorted(node.children, key=lambda child: child.label.endswith(DEPENDENT))
        words[node] = heads[words[dependent]] = words[head]
    return heads

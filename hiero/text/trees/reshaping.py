"""The forms that a tree can be given before rules are cut from it, or matched against it."""

from itertools import takewhile
from typing import Literal

from hiero.text.trees.heads import head_index, is_argument
from hiero.text.trees.tree import Tree

# A grammar's form also says how its rules are used. With the last three they are no rules of an
# SCFG yet, but are put together for each sentence: see `hiero/models/elementary`.
Form = Literal[
    "none",
    "left",
    "right",
    "head",
    "dependencies",
    "flat-dependencies",
    "treelets",
    "paths",
    "adjoining",
]
ELEMENTARY_FORMS = ("treelets", "paths", "adjoining")
BINARY_DEPENDENCIES, FLAT_DEPENDENCIES = (
    ("dependencies", "paths"),
    ("flat-dependencies", "treelets"),
)
DEPENDENCY_FORMS = (*BINARY_DEPENDENCIES, *FLAT_DEPENDENCIES)
ADDED = "@"  # begins the label of a node that binarising adds
DEPENDENT = "^"  # ends the label of a dependent's whole subtree
BEFORE = "<"  # stands before that, in treelets, if the dependent precedes its head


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


def _as_flat_dependencies(tree: Tree) -> Tree:
    """Rebuild a tree with a node for each word, over that word's leaf and its dependents' nodes."""

    def word_node(leaf: Tree) -> Tree:
        return Tree((own := _plain_leaf(leaf)).label + DEPENDENT, [own])

    built: dict[Tree, Tree] = {}
    for node in tree.phrases_bottom_up():
        head, children = (
            head_index(node),
            [built.get(one) or word_node(one) for one in node.children],
        )
        built[node] = own = children[head]
        own.children = [*children[:head], *own.children, *children[head + 1 :]]
    return built.get(tree) or word_node(tree)


def _with_sides(tree: Tree) -> Tree:
    """Mark in a flat dependency tree the words that stand before their heads.

    A subject and an object may take other endings and particles, and that is what tells them apart.
    """
    for node in tree.phrases_bottom_up():
        for child in takewhile(lambda child: child.children, node.children):
            child.label = child.label.removesuffix(DEPENDENT) + BEFORE + DEPENDENT
    return tree


def _give_adjuncts_nodes(node: Tree) -> None:
    """Binarise a node, such that each adjunct stands beside a node with their parent's label.

    The head takes its arguments and what lies between, and then the phrase takes the rest.
    """
    children, label, head = node.children, _category(node), head_index(node)
    arguments = [at for at in range(len(children)) if at != head and is_argument(node, at, head)]
    first, last = min([head, *arguments]), max([head, *arguments])
    joined = children[head]
    if not arguments and _category(joined) != label:
        joined = Tree(label, [joined])
    inner = [*range(head + 1, last + 1), *reversed(range(first, head))]
    for place in [*inner, *range(last + 1, len(children)), *reversed(range(first))]:
        own = (
            _category(joined)
            if place not in arguments
            else label
            if place == inner[-1]
            else ADDED + label
        )
        joined = Tree(own, [joined, children[place]] if place > head else [children[place], joined])
    node.children = joined.children


def flattened(tree: Tree) -> Tree:
    """Merge each phrase with those below it that share its head (Yamada and Knight 2001)."""
    top = tree.children[0] if tree.without_root() is not tree else tree
    for node in top.phrases_bottom_up():
        head = head_index(node)
        node.children[head : head + 1] = node.children[head].children or [node.children[head]]
    return tree


def narrowed(tree: Tree, most: int) -> Tree:
    """Leave no node more than so many children: the head and its neighbours get a node."""
    for node in tree.phrases_bottom_up():
        head, children = head_index(node), node.children
        while len(children) > most:
            size = min(most, len(children) - most + 1)
            head = min(head, len(children) - size)
            children[head : head + size] = [
                Tree(ADDED + _category(node), children[head : head + size])
            ]
    return tree


def _plain_leaf(leaf: Tree) -> Tree:
    return Tree(_category(leaf).rstrip(DEPENDENT), [], leaf.word, leaf.position)


def _category(node: Tree) -> str:
    """A node's category, spelt so that a rule can have it as a label.

    Text rules have their labels in square brackets, and TIGER's $( has two spellings.
    """
    return node.category.replace("*LRB*", "(").replace("[", "*LSB*").replace("]", "*RSB*") or "X"


def reshaped(tree: Tree, form: Form) -> Tree:
    """The tree in that form, with categories as its labels. It may be changed in place."""
    if form == "treelets":
        return _with_sides(_as_flat_dependencies(tree))
    if form in DEPENDENCY_FORMS:
        return (_as_dependencies if form in BINARY_DEPENDENCIES else _as_flat_dependencies)(tree)
    for node in list(tree.nodes()):  # parents first: finding a head needs the children's functions
        if form == "adjoining" and len(node.children) > 1:
            _give_adjuncts_nodes(node)
        elif form != "none" and len(node.children) > 2:
            _binarize(node, form, ADDED + _category(node))
        node.label = _category(node)
    return tree


def head_positions(dependencies: Tree) -> list[int]:
    """Per word of a tree in one of the `DEPENDENCY_FORMS`: the word that it depends on, or -1."""
    words = {leaf: place for place, leaf in enumerate(dependencies.leaves())}
    heads = [-1] * len(words)
    for node in dependencies.phrases_bottom_up():
        head, *dependents = sorted(node.children, key=lambda child: child.label.endswith(DEPENDENT))
        words[node] = words[head]
        for dependent in dependents:
            heads[words[dependent]] = words[head]
    return heads

"""Clause restructuring for German (Collins, Koehn and Kučerová 2005), on TIGER or Negra labels."""

from collections.abc import Callable, Collection, Iterator, Sequence
from itertools import pairwise

from hiero.text.trees.tree import Tree

_COMPLEMENTIZERS = ("KOUS", "PREL", "PW")  # conjunctions, relative and question words
_FUNCTIONS = frozenset(
    ["SB", "EP", "OA", "DA", "OC", "MO", "NK", "CJ", "CP", "AC", "NG", "SVP", "PD", "PNC"]
)


def _tag(node: Tree) -> str:
    """The category, with PTK-NEG read as PTKNEG."""
    return f"PTK{node.function}" if node.category == "PTK" else node.category


def _find(node: Tree, wanted: Callable[[Tree], bool]) -> Tree | None:
    return next(filter(wanted, node.children), None)


def _head(node: Tree) -> Tree | None:
    return _find(node, lambda child: child.function == "HD")


def _finite_verb(clause: Tree) -> Tree | None:
    return _find(clause, lambda child: child.category.endswith("FIN"))


def _members(clause: Tree) -> Iterator[tuple[Tree, Tree]]:
    """The clause's children and those of its verb phrases, each with its parent, in order."""
    stack = [(clause, child) for child in reversed(clause.children)]
    while stack:
        parent, node = stack.pop()
        if node.category == "VP" and node.function in ("OC", "PD", "HD", ""):
            stack += [(node, child) for child in reversed(node.children)]
        else:
            yield parent, node


def _move(clause: Tree, parent: Tree, node: Tree | None, anchor: Tree | None, after: bool) -> None:
    """Put a child of `parent` beside `anchor`, a child of the clause."""
    if node is not None and anchor is not None and node is not anchor:
        parent.children.remove(node)
        clause.children.insert(clause.children.index(anchor) + after, node)


def _verb_initial(phrase: Tree) -> None:
    _move(phrase, phrase, _head(phrase), phrase.children[0], after=False)


def _verb_second(clause: Tree) -> None:
    head = _head(clause)
    if head is None:
        return
    for child in clause.children[: clause.children.index(head)]:
        # A relative word may open a phrase, as in "mit dem" or "dessen Haus".
        words = child.children[:2] if child.category in ("PP", "NP", "AP", "AVP") else [child]
        if any(word.category.startswith(_COMPLEMENTIZERS) for word in words):
            _move(clause, clause, head, child, after=True)
            return


def _move_subject(clause: Tree) -> None:
    subject = _find(clause, lambda child: child.function == "EP")
    subject = subject or _find(clause, lambda child: child.function == "SB")
    words = [child for child in clause.children if not child.category.startswith("$")]
    # A comma that closes the subject must not be left behind by itself.
    if subject and (head := _head(clause)) and (subject, head) not in pairwise(words):
        _move(clause, clause, subject, head, after=False)


def _particles(clause: Tree) -> None:
    particle = _find(clause, lambda child: _tag(child) == "PTKVZ")
    _move(clause, clause, particle, _finite_verb(clause), after=False)


def _follow_finite_verb(clause: Tree, wanted: Callable[[str], bool]) -> None:
    anchor = _finite_verb(clause)
    members = list(_members(clause))
    moving = [(parent, node) for parent, node in members if wanted(_tag(node))]
    if anchor is None or not moving:
        return
    order = [node for _, node in members]
    if order[order.index(anchor) + 1 :][: len(moving)] != [node for _, node in moving]:
        for parent, node in reversed(moving):
            _move(clause, parent, node, anchor, after=True)


def _infinitives(clause: Tree) -> None:
    _follow_finite_verb(clause, lambda tag: tag.endswith("INF"))


def _negation(clause: Tree) -> None:
    _follow_finite_verb(clause, lambda tag: tag == "PTKNEG")


# In the paper's order, each with the category that it applies to.
STEPS = {
    "verb-initial": ("VP", _verb_initial),
    "verb-second": ("S", _verb_second),
    "move-subject": ("S", _move_subject),
    "particles": ("S", _particles),
    "infinitives": ("S", _infinitives),
    "negation": ("S", _negation),
}


class GermanClauses:
    def __init__(self, skip: Collection[str] = ()) -> None:
        self._steps = {name: step for name, step in STEPS.items() if name not in skip}

    def lack(self, trees: Sequence[Tree]) -> str | None:
        nodes = [node for tree in trees for node in tree.nodes()]
        functions = {node.function for node in nodes}
        # Other dependencies than TIGER's give clauses with heads too, but functions in lower case.
        has_heads = not any(map(str.islower, functions)) and any(
            node.category in ("S", "VP") and _head(node) for node in nodes
        )
        if functions & _FUNCTIONS or has_heads or all(len(tree.children) < 2 for tree in trees):
            return None
        return (
            "german-clauses needs TIGER or Negra trees with function labels, such as NP-SB and "
            "VVFIN-HD, or spaCy's German dependencies, and finds none"
        )

    def reorder(self, tree: Tree) -> list[str]:
        phrases, used = tree.phrases_bottom_up(), []
        for name, (category, transform) in self._steps.items():
            for node in phrases:
                if node.category == category and node.children:
                    before = node.children.copy()
                    transform(node)
                    used += [name] * (node.children != before)
        for node in phrases:  # a verb phrase may have lost its only word
            node.children = [child for child in node.children if child.children or child.word]
        return used

"""Head children: as marked in TIGER and CoNLL-U trees, else by Collins' (1999) rules."""

from collections.abc import Sequence
from functools import lru_cache

from hiero.text.trees.tree import Tree, split_label

# These say little about order, and parsers differ in whether they print them.
_PENN_FUNCTIONS = frozenset(
    [
        "ADV",
        "BNF",
        "CLF",
        "CLR",
        "DIR",
        "DTV",
        "EXT",
        "HLN",
        "LGS",
        "LOC",
        "MNR",
        "NOM",
        "PRD",
        "PRP",
        "PUT",
        "SBJ",
        "TMP",
        "TPC",
        "TTL",
        "VOC",
    ]
)
_LEFT, _RIGHT = 1, -1
# Per parent: the side to search from, and the categories to look for, most wanted first.
_PRIORITIES = {
    "ADJP": (_LEFT, "NNS QP NN $ ADVP JJ VBN VBG ADJP JJR NP JJS DT FW RBR RBS SBAR RB"),
    "ADVP": (_RIGHT, "RB RBR RBS FW ADVP TO CD JJR JJ IN NP JJS NN"),
    "CONJP": (_RIGHT, "CC RB IN"),
    "FRAG": (_RIGHT, ""),
    "LST": (_RIGHT, "LS :"),
    "NAC": (_LEFT, "NN NNS NNP NNPS NP NAC EX $ CD QP PRP VBG JJ JJS JJR ADJP FW"),
    "PP": (_RIGHT, "IN TO VBG VBN RP FW"),
    "PRT": (_RIGHT, "RP"),
    "QP": (_LEFT, "$ IN NNS NN JJ RB DT CD NCD QP JJR JJS"),
    "RRC": (_RIGHT, "VP NP ADVP ADJP PP"),
    "S": (_LEFT, "TO IN VP S SBAR ADJP UCP NP"),
    "SBAR": (_LEFT, "WHNP WHPP WHADVP WHADJP IN DT S SQ SINV SBAR FRAG"),
    "SBARQ": (_LEFT, "SQ S SINV SBARQ FRAG"),
    "SINV": (_LEFT, "VBZ VBD VBP VB MD VP S SINV ADJP NP"),
    "SQ": (_LEFT, "VBZ VBD VBP VB MD VP SQ"),
    "UCP": (_RIGHT, ""),
    "VP": (_LEFT, "TO VBD VBN MD VBZ VB VBG VBP VP ADJP NN NNS NP"),
    "WHADJP": (_LEFT, "CC WRB JJ ADJP"),
    "WHADVP": (_RIGHT, "CC WRB"),
    "WHNP": (_LEFT, "WDT WP WP$ WHADJP WHPP WHNP"),
    "WHPP": (_RIGHT, "IN TO FW"),
}
# A search takes the first child from one side that has any of some categories or functions.
_Search = tuple[int, str]
_NOUN_PHRASE: list[_Search] = [
    (_RIGHT, "NN NNP NNPS NNS NX POS JJR"),
    (_LEFT, "NP"),
    (_RIGHT, "$ ADJP PRN"),
    (_RIGHT, "CD"),
    (_RIGHT, "JJ JJS RB QP"),
]
# TIGER marks no head in prepositional, coordinated and noun phrases.
_MARKED: list[_Search] = [(_LEFT, "HD"), (_LEFT, "AC"), (_LEFT, "CJ"), (_RIGHT, "NK PNC")]


# Functions of arguments: in the Penn Treebank, in TIGER, and in Universal Dependencies.
_OF_ARGUMENTS = (
    "SBJ OBJ PRD LGS CLR DTV PUT SB EP OA OA2 DA OG OC OP PD SVP nsubj csubj obj iobj ccomp xcomp"
)
# Without functions, arguments go by their parent's category and their own (Collins 1999).
_ARGUMENTS = {
    **dict.fromkeys(("S", "SINV", "SQ"), "NP SBAR S VP"),
    **dict.fromkeys(("SBAR", "SBARQ"), "S SQ"),
    "VP": "NP SBAR S VP ADJP PRT",
}


def _first(names: Sequence[str], searches: Sequence[_Search]) -> int | None:
    for side, wanted in searches:
        for index in range(len(names))[::side]:
            if names[index] in wanted.split():
                return index
    return None


@lru_cache(maxsize=1 << 16)
def _head(parent: str, labels: tuple[str, ...]) -> int:
    categories, functions = zip(*map(split_label, labels), strict=True)
    if (marked := _first(functions, _MARKED)) is not None:
        return marked
    if parent in ("NP", "NX", "NML"):
        side, searches = _RIGHT, _NOUN_PHRASE
    else:
        side, priorities = _PRIORITIES.get(parent, (_LEFT, ""))
        searches = [(side, category) for category in priorities.split()]
    found = _first(categories, searches)
    return range(len(labels))[::side][0] if found is None else found


def head_index(node: Tree) -> int:
    return _head(node.category, tuple([child.label for child in node.children]))


def is_argument(node: Tree, place: int, head: int) -> bool:
    """Whether a node's head needs the child at some place. If not, that child is an adjunct."""
    child = node.children[place]
    if node.category in ("PP", "WHPP"):
        return place == head + 1 or child.function == "NK"
    if child.function:
        return child.function in _OF_ARGUMENTS.split()
    return child.category in _ARGUMENTS.get(node.category, "").split()


def head_leaves(tree: Tree) -> dict[Tree, Tree]:
    """Each phrase's head word."""
    heads: dict[Tree, Tree] = {}
    for node in tree.phrases_bottom_up():
        child = node.children[head_index(node)]
        heads[node] = heads.get(child, child)
    return heads


@lru_cache(maxsize=1 << 16)
def symbol(label: str) -> str:
    """How rules name a node: its category, with its function in TIGER and CoNLL-U trees."""
    category, function = split_label(label)
    return (
        f"{category}-{function}"
        if function and function not in _PENN_FUNCTIONS
        else category or "X"
    )

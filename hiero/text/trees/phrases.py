"""Dependencies as the phrases of a treebank, with verb phrases and clauses.

A head takes in its dependents from the inside out, and each *layer* of them closes a phrase. So in
"because she has left", the auxiliary makes a VP, the subject an S, and the conjunction an SBAR.

German trees with TIGER's relations become TIGER's flat phrases instead, which `german-clauses`
needs. In both, a node's label is its category and its function, and a phrase's head is `-HD`.
"""

from collections.abc import Sequence
from enum import IntEnum
from itertools import accumulate

from hiero.text.trees.dependencies import Dependency, projective, top_down
from hiero.text.trees.tree import Tree, escape_label, safe_label


class _Layer(IntEnum):
    PARTICLE = 0  # TIGER's "zu", which moves with its infinitive
    CORE = 1
    ADPOSITION = 2
    AUXILIARY = 3
    SUBJECT = 4
    CONJUNCTION = 5
    COORDINATION = 6


# Relations of Universal Dependencies, and of the Stanford and ClearNLP schemes before it.
_LAYERS = {
    "case": _Layer.ADPOSITION,
    **dict.fromkeys(("aux", "auxpass", "cop"), _Layer.AUXILIARY),
    **dict.fromkeys(("nsubj", "nsubjpass", "csubj", "csubjpass", "expl"), _Layer.SUBJECT),
    "mark": _Layer.CONJUNCTION,
    **dict.fromkeys(("conj", "cc"), _Layer.COORDINATION),
}
_LAYER_CATEGORIES = {
    _Layer.ADPOSITION: "PP",
    _Layer.AUXILIARY: "VP",
    _Layer.SUBJECT: "S",
    _Layer.CONJUNCTION: "SBAR",
}
_CATEGORIES = {
    **dict.fromkeys(("NOUN", "PROPN", "PRON", "DET", "SYM", "X"), "NP"),
    **{"VERB": "VP", "AUX": "VP", "ADJ": "ADJP", "ADV": "ADVP", "ADP": "PP", "NUM": "QP"},
}
_TIGER_RELATIONS = frozenset(["sb", "nk", "mo", "oa", "oc", "da", "pd", "cj", "svp", "pnc", "mnr"])
# By the start of a tag of the STTS; all others head an NP.
_TIGER_CATEGORIES = {
    ("V",): "VP",
    ("AP",): "PP",
    ("ADJ",): "AP",
    ("ADV", "PROAV", "PAV", "PWAV", "PTK", "KO"): "AVP",
}
_CONJUNCTS = ("conj", "cj", "cd")
_PAUSES = frozenset(".,;:!?\u2013\u2014\u3001\u3002\uff01\uff0c\uff1a\uff1b\uff1f")


def _relation(word: Dependency) -> str:
    return word.relation.lower().partition(":")[0]


class _Scheme:
    """How a treebank's tags and relations decide phrases. This one is for all but TIGER's."""

    def tag(self, word: Dependency) -> str:
        return word.tag

    def function(self, word: Dependency) -> str:
        return safe_label(_relation(word))

    def layer(self, head: Dependency, dependent: Dependency) -> _Layer:
        is_classifier = dependent.relation == "mark:clf"
        return _Layer.CORE if is_classifier else _LAYERS.get(_relation(dependent), _Layer.CORE)

    def category(self, head: Dependency, layer: _Layer, dependents: Sequence[Dependency]) -> str:
        return _LAYER_CATEGORIES.get(layer) or _CATEGORIES.get(head.universal_tag, "XP")


class _Tiger(_Scheme):
    def tag(self, word: Dependency) -> str:
        return safe_label(escape_label(word.specific_tag)) or "X"

    def function(self, word: Dependency) -> str:
        return super().function(word).upper()

    def layer(self, head: Dependency, dependent: Dependency) -> _Layer:
        relation, tag = _relation(dependent), head.specific_tag
        if relation in ("cd", "cj"):
            return _Layer.COORDINATION
        if dependent.specific_tag == "KOUI":
            return _Layer.CONJUNCTION
        return _Layer.PARTICLE if relation == "pm" and tag.startswith("V") else _Layer.CORE

    def category(self, head: Dependency, layer: _Layer, dependents: Sequence[Dependency]) -> str:
        tag = head.specific_tag
        if layer != _Layer.CORE:
            return "VZ" if layer == _Layer.PARTICLE else "S"
        opens_clause = any(_relation(word) in ("sb", "ep", "cp") for word in dependents)
        if tag.startswith("V") and (opens_clause or tag.endswith(("FIN", "IMP"))):
            return "S"
        return next(
            (name for tags, name in _TIGER_CATEGORIES.items() if tag.startswith(tags)), "NP"
        )


def _layers(scheme: _Scheme, head: Dependency, side: Sequence[Dependency]) -> list[_Layer | None]:
    """Give a layer to each dependent on one side, from the head outwards. None is the outermost.

    None lies inside one that is nearer to the head, and punctuation goes with what lies beyond it.
    """
    own = [None if _relation(word) == "punct" else scheme.layer(head, word) for word in side]
    rising = list(accumulate((layer or _Layer.PARTICLE for layer in own), max))
    layers: list[_Layer | None] = []
    for layer, least in zip(reversed(own), reversed(rising), strict=True):
        layers.append(least if layer is not None else layers[-1] if layers else None)
    return layers[::-1]


def _with_function(node: Tree, function: str) -> Tree:
    node.label = node.label if function in ("", "_") else f"{node.label}-{function}"
    return node


def _project(
    scheme: _Scheme, words: Sequence[Dependency], number: int, below: dict[int, list[Tree]]
) -> list[Tree]:
    """Build a word's phrases, given the nodes of its dependents. Returns what its own head gets.

    That is one node, but a conjunct gives its parts to the coordination that it belongs to.
    """
    head, layers = words[number - 1], dict[int, _Layer | None]()
    for side in ([at for at in below if at < number][::-1], [at for at in below if at > number]):
        layers.update(zip(side, _layers(scheme, head, [words[at - 1] for at in side]), strict=True))
    used = sorted({layer for layer in layers.values() if layer is not None})
    used = used or [_Layer.CORE] * bool(below)
    function = "" if head.head == 0 or _relation(head) == "punct" else scheme.function(head)
    node, category = Tree(scheme.tag(head), word=head.form), scheme.category(head, _Layer.CORE, ())
    for layer in used:
        members = [at for at in below if (used[-1] if layers[at] is None else layers[at]) == layer]
        is_conjunct = _relation(head) in _CONJUNCTS
        if layer == _Layer.COORDINATION:
            inner, category = function if is_conjunct else "CJ", f"C{category}"
        else:
            inner, category = "HD", scheme.category(head, layer, [words[at - 1] for at in members])
        parts = {at: below[at] for at in members} | {number: [_with_function(node, inner)]}
        node = Tree(category, [part for at in sorted(parts) for part in parts[at]])
        if layer == _Layer.COORDINATION and is_conjunct:
            return node.children
    return [_with_function(node, function)]


def _lift_pauses(root: Tree) -> None:
    """Move commas and their like out of the edges of phrases, so that they stay in their places."""
    for node in root.phrases_bottom_up():
        lifted: list[Tree] = []
        for child in node.children:
            inner = [at for at, part in enumerate(child.children) if part.word not in _PAUSES]
            if not inner or node is root:
                lifted.append(child)
                continue
            first, end = inner[0], inner[-1] + 1
            lifted += [*child.children[:first], child, *child.children[end:]]
            child.children = child.children[first:end]
        node.children = lifted


def phrase_tree(words: Sequence[Dependency]) -> Tree:
    """Convert one sentence. The result has the label ROOT, and a leaf for each word in order."""
    is_tiger = any(_relation(word) in _TIGER_RELATIONS for word in words)
    scheme, dependents = _Tiger() if is_tiger else _Scheme(), projective(words)
    built: dict[int, list[Tree]] = {}
    for number in reversed(top_down(dependents)[1:]):
        below = {at: built.pop(at) for at in dependents[number]}
        built[number] = _project(scheme, words, number, below)
    root = Tree("ROOT", [node for at in dependents[0] for node in built[at]])
    _lift_pauses(root)
    return root

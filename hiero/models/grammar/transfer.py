"""Transfer rules: tree rules as people write them. docs/syntax.md has the format."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from itertools import count, pairwise
from typing import NamedTuple, cast, get_args

from hiero.base.errors import error_at, quote
from hiero.base.lines import Lines
from hiero.engines.decoder import inputs
from hiero.models.grammar import layout
from hiero.models.grammar.reading import named_features, word_links
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.grammar.sites import FOOT, STAG_LINE, linked_shapes, split_sites
from hiero.models.grammar.table import RuleTable
from hiero.models.weights.names import TRANSFER
from hiero.text.trees.reshaping import DEPENDENCY_FORMS, Form, reshaped
from hiero.text.trees.shapes import CLOSE, OPEN, SYMBOL, Shape, shape_of
from hiero.text.trees.tree import Tree, escape_label, split_label, unescape

FORM_LINE = "%trees"  # says that the file's source trees already have some form
_ARROWS = ("->", "→")
_TOKEN = re.compile(r'"(?:\\.|[^"\\])+"|[()]|[^\s()]+', re.ASCII)
_VARIABLE = re.compile(r"(x[0-9]{1,3})(?::(.+))?")
_QUOTED = re.compile(r'".+"')


class _Variable(NamedTuple):
    name: str
    label: str  # "" if none is written


class _WrittenSide(NamedTuple):
    items: list[str | _Variable]
    tree: Tree | None  # its leaves stand for the items

    @property
    def variables(self) -> list[_Variable]:
        return [item for item in self.items if isinstance(item, _Variable)]


def _is_rule(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith("#")


def is_transfer_file(lines: Sequence[str]) -> bool:
    """Whether the first rule is a transfer rule, with an arrow where others have three bars."""
    first, *fields = next(filter(_is_rule, lines), "").split("|||")
    if fields[1:] and not re.fullmatch(r"(\s*[0-9]+-[0-9]+)*\s*", fields[1]):
        return False  # a phrase table's scores
    is_tree = not fields and first.lstrip().startswith("(")
    return (
        first.startswith((FORM_LINE, STAG_LINE))
        or is_tree
        or bool(set(_ARROWS) & set(first.split()))
    )


def _item(token: str) -> str | _Variable:
    if match := _VARIABLE.fullmatch(token):
        return _Variable(match[1], _label(match[2]) if match[2] else "")
    word = re.sub(r"\\(.)", r"\1", token[1:-1]) if _QUOTED.fullmatch(token) else unescape(token)
    if re.search(r"\s", word, re.ASCII):
        raise ValueError(f"{quote(word)} is no single word; write each word by itself")
    return word


def _label(token: str) -> str:
    if token in "()" or "[" in token or "]" in token or _VARIABLE.fullmatch(token):
        raise ValueError(f"expected a label such as NP after the bracket, not {quote(token)}")
    return token.replace("*LRB*", "(").replace("*RRB*", ")")


def _read_side(tokens: Sequence[str], side: str) -> _WrittenSide:
    if "(" not in tokens and ")" not in tokens:
        return _WrittenSide(list(map(_item, tokens)), None)
    items: list[str | _Variable] = []
    path, remaining = [Tree("")], iter(tokens)
    for token in remaining:
        if token == "(":
            path[-1].children.append(node := Tree(_label(next(remaining, ")"))))
            path.append(node)
        elif token != ")":
            items.append(item := _item(token))
            label = item.label if isinstance(item, _Variable) and side == "source" else ""
            path[-1].children.append(Tree(label, word=token))
        elif len(path) == 1:
            raise ValueError(f'the {side} has a ) too many; as a word, write it ")"')
        elif not (node := path.pop()).children:
            raise ValueError(f"the node ({node.label}) is empty; a gap is written x1:{node.label}")
    if len(path) > 1:
        raise ValueError(f"the bracket of ({path[-1].label} in the {side} is never closed")
    if len(path[0].children) > 1:
        raise ValueError(f"the {side} must be one tree, or words and variables without brackets")
    return _WrittenSide(items, path[0].children[0])


def _source_shape(tree: Tree, form: Form | None) -> Shape:
    """The shape of a written source tree, which is first given the `form`, if there is one.

    Like the input's tree, it has each word alone under its tag.
    """
    for node in tree.phrases_bottom_up():
        for leaf in (child for child in node.children if not child.label):
            if _VARIABLE.fullmatch(leaf.word):
                raise ValueError(
                    f"in a source tree {leaf.word} needs a label, as in {leaf.word}:NP"
                )
            if len(node.children) > 1:
                raise ValueError(
                    f"the word {quote(leaf.word)} needs a tag of its own, as in (NN house)"
                )
            node.children, node.word = [], leaf.word
    if form in DEPENDENCY_FORMS:
        raise ValueError("the grammar matches dependencies, so it cannot take phrase structures")
    if form is None:
        return shape_of(tree)
    if node_with_function := next((one for one in tree.nodes() if one.function), None):
        label = node_with_function.label
        raise ValueError(
            f"labels are matched without functions; write {label} as {split_label(label)[0]}"
        )
    if _VARIABLE.fullmatch((inner := tree.without_root()).word):
        raise ValueError(f"the input's {tree.label} is left out, so this rule would never apply")
    return shape_of(reshaped(inner, form))


def _gaps(source: _WrittenSide, target: _WrittenSide) -> dict[str, Gap]:
    names, others = ([one.name for one in side.variables] for side in (source, target))
    for name in (*names, *others):
        if names.count(name) != 1 or others.count(name) != 1:
            raise ValueError(f"the variable {name} must stand exactly once on each side")
    if len(names) > inputs.MAX_GAPS:
        raise ValueError(f"the rule has {len(names)} variables, and may have {inputs.MAX_GAPS}")
    labels = {one.name: one.label for one in target.variables}
    return {
        one.name: Gap(number, labels[one.name] or ("" if source.tree else one.label) or "X")
        for number, one in enumerate(source.variables, 1)
    }


def parse_source_tree(text: str, form: Form) -> tuple[str | Gap, ...]:
    """The source of a rule as a stored grammar has it, with its brackets. Raises ValueError."""
    side = _read_side(_TOKEN.findall(text), "source")
    items = (item if isinstance(item, str) else Gap(0) for item in side.items)
    shape = (
        _source_shape(side.tree, None if form in DEPENDENCY_FORMS else form) if side.tree else ()
    )
    return tuple(bracket or next(items) for bracket in shape)


def _with_feet(sides: Sequence[list[str]]) -> list[list[str]]:
    """Write each side's foot, such as VP*, as a variable that the rule does not have."""
    taken = {match[1] for token in sides[0] if (match := _VARIABLE.fullmatch(token))}
    name = next(name for number in count() if (name := f"x{number}") not in taken)
    found = []
    for side, tokens in zip(("source", "target"), sides, strict=True):
        feet = {
            at: match[1]
            for at, one in enumerate(tokens)
            if (match := FOOT.fullmatch(one)) and tokens[at - 1] != "("
        }
        for label in feet.values():
            if tokens[0] == "(" and label != split_sites(tokens[1])[0]:
                raise ValueError(f"the foot {label}* must have the label of the {side}'s root")
        found.append([f"{name}:{feet[at]}" if at in feet else one for at, one in enumerate(tokens)])
    if [sum(token.startswith(f"{name}:") for token in tokens) for tokens in found] not in (
        [0, 0],
        [1, 1],
    ):
        raise ValueError("an auxiliary tree has one foot on each side")
    return found


def _shapes(source: _WrittenSide, target: _WrittenSide, form: Form | None) -> tuple[Shape, Shape]:
    if source.tree and form == "adjoining":
        return linked_shapes(source.tree, target.tree, lambda tree: _source_shape(tree, form))
    return _source_shape(source.tree, form) if source.tree else (), shape_of(
        target.tree
    ) if target.tree else ()


def _parse_rule(line: str, form: Form | None) -> Rule:
    fields: list[list[str]] = [[]]
    for before, token in pairwise(["", *_TOKEN.findall(line)]):
        if token.startswith("#") and before != "(":
            break
        if token == "|||" or (token in _ARROWS and len(fields) == 1):
            if len(fields) == 1 and token == "|||":
                break
            fields.append([])
        else:
            fields[-1].append(token)
    if not 2 <= len(fields) <= 4 or not fields[0] or any(one in fields[1] for one in _ARROWS):
        raise ValueError("expected source -> target, as in (NP x1:JJ x2:NN) -> x2 x1")
    written = _with_feet(fields[:2]) if form == "adjoining" else fields
    source, target = _read_side(written[0], "source"), _read_side(written[1], "target")
    if max(len(source.items), len(target.items)) > layout.MAX_SYMBOLS:
        raise ValueError(f"a side of a rule may have at most {layout.MAX_SYMBOLS} symbols")
    gaps = _gaps(source, target)
    sides = [
        tuple(item if isinstance(item, str) else gaps[item.name] for item in side.items)
        for side in (source, target)
    ]
    features = named_features(fields[2]) if fields[2:] else {}
    links = word_links(" ".join(fields[3]) if fields[3:] else None, *sides)
    label = target.tree.label if target.tree else "X"
    return Rule(
        label,
        sides[0],
        sides[1],
        features if "RuleCount" in features else {TRANSFER: 1.0} | features,
        links,
        *_shapes(source, target, form),
    )


def read_transfer_rules(lines: Lines, table: RuleTable) -> None:
    """Add a file's rules to the table. Source trees get the form of those that the table has."""
    is_shaped = False
    for number, line in enumerate(lines, 1):
        try:
            if line.startswith(FORM_LINE):
                if (form := line.removeprefix(FORM_LINE).strip()) not in get_args(Form):
                    raise ValueError(f"{FORM_LINE} takes one of {', '.join(get_args(Form))}")
                table.use_form(cast(Form, form))
                is_shaped = True
            elif line.strip() == STAG_LINE:
                table.use_form("adjoining")
            elif _is_rule(line):
                rule = _parse_rule(line, None if is_shaped else table.source_trees or "none")
                if rule.source_shape:
                    table.use_form(table.source_trees or "none")
                if table.source_trees == "adjoining":
                    rule = replace(rule, label=split_sites(rule.label)[0])
                table.add_rule(rule)
        except ValueError as error:
            raise error_at(lines.name, number, str(error)) from None


def _written_word(word: str) -> str:
    is_special = (
        word in (*_ARROWS, "|||") or word.startswith(("#", "%")) or _VARIABLE.fullmatch(word)
    )
    if is_special or unescape(word) != word or re.search(r'[()"]', word):
        return '"' + re.sub(r'(["\\])', r"\\\1", word) + '"'
    return word


def _written_side(items: Sequence[str | Gap], shape: Shape, gap_text: Callable[[Gap], str]) -> str:
    parts: list[str] = []
    remaining, skips_close = iter(items), False
    for element in shape or (SYMBOL,) * len(items):
        if element == CLOSE:
            parts[-1], skips_close = parts[-1] + ("" if skips_close else ")"), False
        elif element != SYMBOL:
            parts.append("(" + escape_label(element.removeprefix(OPEN)))
        elif isinstance(item := next(remaining), str):
            parts.append(_written_word(item))
        elif (text := gap_text(item)).endswith(":"):  # it takes the label of the node around it
            parts[-1], skips_close = text + parts[-1][1:], True
        else:
            parts.append(text)
    return " ".join(parts)


def transfer_sides(rule: Rule) -> str:
    """Write a rule of a grammar with source trees as `source -> target`, without its features."""
    colon = ":" if rule.source_shape else ""
    source = _written_side(rule.source, rule.source_shape, lambda gap: f"x{gap.number}{colon}")
    target = _written_side(
        rule.target,
        rule.target_shape,
        lambda gap: f"x{gap.number}:{escape_label(gap.label)}".removesuffix(":X"),
    )
    return f"{source} -> {target}".rstrip()

"""Writing rules in the text formats of cdec, Moses and Joshua."""

import re
from collections.abc import Callable, Iterator, Sequence
from functools import cache

import numpy as np

from hiero.base.errors import HieroError, log
from hiero.base.jit import Array
from hiero.base.settings import GrammarFormat
from hiero.models.grammar.escaping import RULE_SIDES
from hiero.models.grammar.reading import MOSES_SCORES
from hiero.models.grammar.rule import Gap, Rule
from hiero.models.grammar.store import StoredGrammar
from hiero.models.grammar.transfer import FORM_LINE, transfer_sides
from hiero.text.corpus.links import format_links

_BLOCK = 1 << 14


def _scores(grammar: StoredGrammar, style: GrammarFormat) -> Iterator[str]:
    """Each rule's feature field. Each distinct value of a block is formatted only once."""
    names, values = grammar.features, grammar.trie.features
    columns: list[tuple[int, str, Callable[[Array], Array]]]
    if style == "moses":
        kept = [name for name in names if name.startswith("PhraseModel_")]
        kept = [*MOSES_SCORES, *kept] if set(MOSES_SCORES) <= set(names) else kept
        kept = kept or [name for name in names if name != "RuleCount"]
        if dropped := [name for name in names if name not in (*kept, "RuleCount")]:
            log.warning("a Moses table has no place for %s", ", ".join(dropped))
        if kept[: len(MOSES_SCORES)] != list(MOSES_SCORES):
            log.warning("the table's scores are, in this order: %s", ", ".join(kept))
        columns = [(names.index(name), "", lambda logs: 10 ** logs.astype(float)) for name in kept]
    else:
        unnamed = [name for name in names if style == "joshua" and re.fullmatch(r"tm_pt_\d+", name)]
        if unnamed != [f"tm_pt_{index}" for index in range(len(unnamed))]:
            unnamed = []
        columns = [(names.index(name), "", lambda column: 0 - column) for name in unnamed]
        columns += [
            (at, f"{name}=", np.asarray) for at, name in enumerate(names) if name not in unnamed
        ]
    for start in range(0, len(values), _BLOCK):
        block, fields = values[start : start + _BLOCK], []
        for column, prefix, convert in columns:
            distinct, places = np.unique(block[:, column], return_inverse=True)
            with np.errstate(over="ignore"):
                numbers = convert(distinct)
            if not np.isfinite(numbers).all():
                raise HieroError(
                    f"{grammar.name}: {names[column]} is too large to be a probability"
                )
            digits = (
                "{:.7g}".format if style == "moses" else str
            )  # str gives the shortest exact form
            texts = [prefix + digits(number).removesuffix(".0") for number in numbers]
            fields.append(np.array(texts, object)[places].tolist())
        yield from map(" ".join, zip(*fields, strict=True)) if fields else [""] * len(block)


def _line(rule: Rule, scores: str, moses: bool, escapes: Sequence[Callable[[str], str]]) -> str:
    def spell(side: Sequence[str | Gap], escape: Callable[[str], str]) -> list[str]:
        return [
            escape(item) if isinstance(item, str) else f"[X][{item.label}]" if moses else str(item)
            for item in side
        ]

    source, target = spell(rule.source, escapes[0]), spell(rule.target, escapes[1])
    links = list(rule.links)
    if moses:
        gaps = [item for item in rule.source if isinstance(item, Gap)]
        links += [(rule.source.index(gap), rule.target.index(gap)) for gap in gaps]
        fields = [*source, "[X] |||", *target, f"[{rule.label}] |||", scores]
        return " ".join([*fields, "|||", format_links(sorted(links)), "||| |||"])
    fields = [f"[{rule.label}] |||", *source, "|||", *target, "|||", scores]
    return " ".join([*fields, "|||", format_links(links)] if links else fields).rstrip(" ")


def _transfer_lines(grammar: StoredGrammar, style: GrammarFormat) -> Iterator[str]:
    if style != "cdec":
        raise HieroError(f"{grammar.name} matches source trees, which {style}'s rules cannot hold")
    log.info("%s matches source trees, so it is written as transfer rules", grammar.name)
    yield f"{FORM_LINE} {grammar.traits.source_trees}"
    for rule, scores in zip(grammar.rules(), _scores(grammar, style), strict=True):
        yield f"{transfer_sides(rule)} ||| {scores} ||| {format_links(rule.links)}".rstrip()


def rule_lines(grammar: StoredGrammar, output_format: GrammarFormat) -> Iterator[str]:
    if grammar.traits.source_trees:
        yield from _transfer_lines(grammar, output_format)
        return
    if grammar.traits.open_labels:
        log.warning("text rules have no place for inner target nodes, or unknown words' labels")
    escapes = [cache(escape) for escape in RULE_SIDES[output_format]]
    for rule, scores in zip(grammar.rules(), _scores(grammar, output_format), strict=True):
        yield _line(rule, scores, output_format == "moses", escapes)

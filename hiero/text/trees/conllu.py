"""CoNLL-U dependency trees as brackets: a phrase is a head with its dependents.

A word becomes `TAG-relation`. One with dependents becomes the phrase `TAGP-relation`, in which
it is marked `-HD`, as in TIGER. Methods that need verb phrases and clauses ask for the trees of
`phrases.py` instead.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import accumulate
from typing import NamedTuple

from hiero.base.errors import error_at, quote
from hiero.base.lines import split_tokens
from hiero.text.trees.dependencies import Dependency, dependents_of, projective, top_down
from hiero.text.trees.phrases import phrase_tree
from hiero.text.trees.tree import escape, safe_label

_COLUMNS = 10
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?", re.ASCII)


class Contraction(NamedTuple):
    """A token of the text, such as "zum", that stands for the leaves [start, end)."""

    start: int
    end: int
    form: str


class ConlluSentence(NamedTuple):
    line: int
    brackets: str
    contractions: list[Contraction]
    text: str = ""  # as typed, where SpaceAfter=No tells how; or the words of a failed parse


def looks_like_conllu(lines: Sequence[str]) -> bool:
    first = next((line.lstrip() for line in lines if line.strip()), "")
    return first.startswith("#") or bool(re.match(r"1(-\d+)?\t", first))


def convert(
    lines: Sequence[str], name: str, first_line: int, as_phrases: bool
) -> Iterator[ConlluSentence]:
    block: list[tuple[int, str]] = []
    for number, line in enumerate([*lines, ""], first_line):
        if line.strip():
            block.append((number, line.strip(" \t")))
        elif block:
            rows = [row for row in block if not row[1].startswith("#")]
            # Comments alone are a sentence that failed to parse, if they name one.
            if rows or any(re.match(r"#\s*(text|sent_id)\b", line) for _, line in block):
                found = _sentence(rows, block[0][0], name, as_phrases)
                yield found if rows else found._replace(text=_commented_text(block))
            block = []


def _commented_text(block: list[tuple[int, str]]) -> str:
    texts = (re.match(r"#\s*text\s*=(.*)", line) for _, line in block)
    return next((text[1].strip() for text in texts if text), "")


def _sentence(
    rows: list[tuple[int, str]], first_line: int, name: str, as_phrases: bool
) -> ConlluSentence:
    words, ranges = list[Dependency](), []
    typed, typed_to = [], 0
    for number, line in rows:
        fields = line.split("\t")
        if len(fields) != _COLUMNS or not (match := _ID.fullmatch(fields[0])):
            cause = f"expected a CoNLL-U line: a word number, in {_COLUMNS} tab-separated fields"
            raise error_at(name, number, cause)
        _, form, _, universal, specific, _, head, relation, _, notes = fields
        if match[2] != "." and int(match[1]) > typed_to:  # a contraction hides its words
            typed += [form, "" if "SpaceAfter=No" in notes.split("|") else " "]
            typed_to = int(match[3] or match[1])
        if match[2] == "-":
            ranges.append((int(match[1]), int(match[3]), form))
        elif not match[2]:
            if int(match[1]) != len(words) + 1:
                cause = f"expected word {len(words) + 1}; a blank line must end each sentence"
                raise error_at(name, number, cause)
            if not re.fullmatch(r"\d{1,9}|_", head, re.ASCII):
                raise error_at(name, number, f"the head {quote(head)} is not a word number")
            form, governor = " ".join(split_tokens(form)) or "_", -1 if head == "_" else int(head)
            words.append(Dependency(form, universal, specific, governor, relation))
    heads = [word.head for word in words]
    if not words or -1 in heads:
        return ConlluSentence(first_line, "()", [], " ".join(word.form for word in words))
    if max(heads) > len(words) or len(top_down(dependents_of(words))) <= len(words):
        cause = "the heads of this sentence form no tree: one is out of range, or there is a cycle"
        raise error_at(name, first_line, cause)
    starts = [0, *accumulate(word.form.count(" ") + 1 for word in words)]
    contractions = [
        Contraction(starts[first - 1], starts[last], form)
        for first, last, form in ranges
        if 1 <= first <= last <= len(words)
    ]
    text = "".join(typed).strip() if "" in typed else ""
    brackets = str(phrase_tree(words)) if as_phrases else _brackets(words)
    return ConlluSentence(first_line, brackets, contractions, text)


def _brackets(words: Sequence[Dependency]) -> str:
    parts, dependents = ["(ROOT"], projective(words)
    stack: list[int | str] = [")", *dependents[0][::-1]]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            parts.append(item)
            continue
        word = words[item - 1]
        form, tag, relation = escape(word.form), word.tag, safe_label(word.relation)
        if dependents[item]:
            members = sorted([item, *dependents[item]], reverse=True)
            parts.append(f"({tag}P-{relation}")
            stack += [")", *(f"({tag}-HD {form})" if at == item else at for at in members)]
        else:
            parts.append(f"({tag}-{relation} {form})")
    return " ".join(parts)

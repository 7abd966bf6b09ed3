"""CoNLL-U dependency trees as brackets: a phrase is a head with its dependents.

A word becomes `TAG-relation`. One with dependents becomes the phrase `TAGP-relation`, in which
it is marked `-HD`, as in TIGER. A dependent that words of other heads cut off from its own is
lifted to its grandparent until none is (Nivre and Nilsson 2005), so every phrase is contiguous.
"""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiero.base.errors import error_at, quote
from hiero.base.lines import split_tokens
from hiero.text.trees.tree import escape

_COLUMNS = 10
_ID = re.compile(r"(\d{1,9})(?:([-.])(\d{1,9}))?", re.ASCII)
_UNSAFE = re.compile(r"[\s()=-]")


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


def convert(lines: Sequence[str], name: str, first_line: int) -> Iterator[ConlluSentence]:
    block: list[tuple[int, str]] = []
    for number, line in enumerate([*lines, ""], first_line):
        if line.strip():
            block.append((number, line.strip(" \t")))
        elif block:
            rows = [row for row in block if not row[1].startswith("#")]
            # Comments alone are a sentence that failed to parse, if they name one.
            if rows or any(re.match(r"#\s*(text|sent_id)\b", line) for _, line in block):
                found = _sentence(rows, block[0][0], name)
                yield found if rows else found._replace(text=_commented_text(block))
            block = []


def _commented_text(block: list[tuple[int, str]]) -> str:
    texts = (re.match(r"#\s*text\s*=(.*)", line) for _, line in block)
    return next((text[1].strip() for text in texts if text), "")


def _sentence(rows: list[tuple[int, str]], first_line: int, name: str) -> ConlluSentence:
    words: list[tuple[list[str], str, str]] = []
    heads, ranges = [0], []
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
            if int(match[1]) != len(heads):
                cause = f"expected word {len(heads)}; a blank line must end each sentence"
                raise error_at(name, number, cause)
            if not re.fullmatch(r"\d{1,9}|_", head, re.ASCII):
                raise error_at(name, number, f"the head {quote(head)} is not a word number")
            heads.append(-1 if head == "_" else int(head))
            tag = _UNSAFE.sub("_", specific if universal == "_" else universal) or "X"
            words.append((split_tokens(form) or ["_"], tag, _UNSAFE.sub("_", relation)))
    if not words or -1 in heads:
        return ConlluSentence(
            first_line, "()", [], " ".join(part for word in words for part in word[0])
        )
    if max(heads) > len(words) or len(_top_down(_dependents(heads))) != len(heads):
        cause = "the heads of this sentence form no tree: one is out of range, or there is a cycle"
        raise error_at(name, first_line, cause)
    starts = [0]
    for parts, _, _ in words:
        starts.append(starts[-1] + len(parts))
    contractions = [
        Contraction(starts[first - 1], starts[last], form)
        for first, last, form in ranges
        if 1 <= first <= last <= len(words)
    ]
    text = "".join(typed).strip() if "" in typed else ""
    return ConlluSentence(first_line, _brackets(words, _projective(heads)), contractions, text)


def _dependents(heads: list[int]) -> list[list[int]]:
    dependents: list[list[int]] = [[] for _ in heads]
    for word in range(1, len(heads)):
        dependents[heads[word]].append(word)
    return dependents


def _top_down(dependents: list[list[int]]) -> list[int]:
    order = [0]
    for word in order:
        order += dependents[word]
    return order


def _projective(heads: list[int]) -> list[list[int]]:
    """Each word's dependents, after lifting those that do not adjoin its phrase."""
    dependents = _dependents(heads)
    left, right = list(range(len(heads))), list(range(len(heads)))
    for head in reversed(_top_down(dependents)[1:]):
        waiting, dependents[head] = sorted(dependents[head]), []
        outward = [word for word in reversed(waiting) if word < head]
        for word in outward + waiting[len(outward) :]:
            if right[word] + 1 == left[head] or left[word] - 1 == right[head]:
                left[head], right[head] = min(left[head], left[word]), max(right[head], right[word])
                dependents[head].append(word)
            else:
                dependents[heads[head]].append(word)
    return dependents


def _brackets(words: list[tuple[list[str], str, str]], dependents: list[list[int]]) -> str:
    parts = ["(ROOT"]
    stack: list[int | str] = [")", *sorted(dependents[0], reverse=True)]
    while stack:
        item = stack.pop()
        if isinstance(item, str):
            parts.append(item)
            continue
        forms, tag, relation = words[item - 1]
        form = escape(" ".join(forms))
        if dependents[item]:
            members = sorted([item, *dependents[item]], reverse=True)
            parts.append(f"({tag}P-{relation}")
            stack += [")", *(f"({tag}-HD {form})" if word == item else word for word in members)]
        else:
            parts.append(f"({tag}-{relation} {form})")
    return " ".join(parts)

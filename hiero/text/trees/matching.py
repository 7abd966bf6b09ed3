"""Matching a tree's leaves to its sentence's tokens, which may differ in case and escaping."""

import html
from bisect import bisect_left
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import accumulate, pairwise, zip_longest

from hiero.base.errors import error_at, quote, warn_lines
from hiero.base.lines import split_tokens
from hiero.base.normal_forms import in_normal_form
from hiero.text.trees.conllu import Contraction
from hiero.text.trees.tree import Tree, unescape
from hiero.text.trees.treebank import Treebank

_SPELLINGS = {"``": '"', "''": '"', "`": "'", "\\/": "/", "\\*": "*", "@-@": "-"}
_SPELLINGS |= dict.fromkeys("\u201c\u201d\u201e", '"') | dict.fromkeys("\u2018\u2019", "'")

# Per leaf, and one more: the number of tokens before it. Empty when leaves and tokens pair off.
Boundaries = Sequence[int]


@lru_cache(maxsize=1 << 16)
def _plain(word: str) -> str:
    word = in_normal_form("NFKC", html.unescape(unescape(word))).casefold()
    for spelling, usual in _SPELLINGS.items():
        word = word.replace(spelling, usual)
    return "".join(word.split())


def _contracted(leaves: list[str], contractions: Sequence[Contraction]) -> list[str]:
    """The leaves as the text has them: a contraction in its first leaf, nothing in the rest."""
    leaves = leaves.copy()
    for start, end, form in contractions:
        leaves[start:end] = [_plain(form)] + [""] * (end - start - 1)
    return leaves


def _boundaries(leaves: list[str], tokens: list[str], retokenized: bool) -> Boundaries | None:
    if leaves == tokens:
        return ()
    if [leaf for leaf in leaves if leaf] == tokens:
        return [0, *accumulate(map(bool, leaves))]
    if retokenized and "".join(leaves) == "".join(tokens):
        # Each token goes to the leaf in which its first letter stands.
        starts = [0, *accumulate(map(len, tokens))][:-1]
        inner = [bisect_left(starts, end) for end in accumulate(map(len, leaves[:-1]))]
        return [0, *inner, len(tokens)]
    return None


def _difference(leaves: Sequence[str], tokens: Sequence[str]) -> str:
    for position, pair in enumerate(zip_longest(leaves, tokens, fillvalue=""), 1):
        if _plain(pair[0]) != _plain(pair[1]):
            leaf, token = (quote(word) if word else "nothing" for word in pair)
            return f"word {position} is {leaf} in the tree but {token} in the text"
    return "their numbers of words differ"


def match(
    trees: Treebank, sentences: Sequence[str], retokenized: bool, strict: bool = True
) -> list[Boundaries | None]:
    """Per sentence: how its tree's leaves fall on its tokens, or None if it has no usable tree.

    With `retokenized`, the two may also split the same letters differently. With `strict`,
    many trees that do not match are an error.
    """
    matches: list[Boundaries | None] = []
    failed, different, first_difference = [], [], ""
    for index, (written, sentence) in enumerate(zip(trees.leaves, sentences, strict=True)):
        found: Boundaries | None = () if written else None
        if written and written != sentence:
            leaves, tokens = written.split(" "), split_tokens(sentence)
            plain = list(map(_plain, leaves)), list(map(_plain, tokens))
            found = _boundaries(*plain, retokenized)
            if found is None and (contractions := trees.contractions.get(index)):
                found = _boundaries(_contracted(plain[0], contractions), plain[1], retokenized)
            if found is None and tokens:
                different.append(trees.lines[index])
                first_difference = first_difference or _difference(leaves, tokens)
        elif not written and sentence.strip():
            failed.append(trees.lines[index])
        matches.append(found if sentence else None)
    too_many = len(different) > max(3, len(trees) // 20) or 2 * len(different) > len(trees)
    if strict and too_many:
        cause = f"{first_difference}; {len(different)} trees do not match their sentences"
        raise error_at(
            trees.name, different[0], f"{cause}, so parse the same tokens in the same order"
        )
    warn_lines(trees.name, failed, "failed parses are taken as plain text")
    what = f"trees that do not match their sentence are skipped (in the first, {first_difference})"
    warn_lines(trees.name, different, what)
    return matches


def matched_trees(
    trees: Treebank,
    sentences: Sequence[str],
    retokenized: bool = False,
    strict: bool = True,
    keep_root: bool = False,
) -> Iterator[Tree | None]:
    """The trees with the sentences' own tokens as their leaves."""
    for index, found in enumerate(match(trees, sentences, retokenized, strict)):
        tree = None if found is None else trees.tree(index, keep_root)
        if tree is not None:
            tokens = split_tokens(sentences[index])
            bounds = pairwise(found or range(len(tokens) + 1))
            tree.replace_words([tokens[start:end] for start, end in bounds])
        yield tree

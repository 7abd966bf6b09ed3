"""The dependency tree that links project onto a translation (Quirk, Menezes and Cherry 2005).

A tree is given by its *heads*: for each word, the position of the word that it depends on, or -1.
"""

from collections.abc import Iterable, Sequence

from hiero.text.trees.dependencies import Dependency, projective

ROOT = -1


def _ancestors(heads: Sequence[int], word: int) -> list[int]:
    found = []
    while (word := heads[word]) != ROOT:
        found.append(word)
    return found


def _of_linked_words(source: Sequence[int], links: Sequence[tuple[int, int]]) -> dict[int, int]:
    """Find the heads of the target words that have links.

    Each goes by the highest of its source words. The last of a source word's is their head.
    """
    above = {i: _ancestors(source, i) for i, _ in links}
    owners = {j: i for i, j in sorted(links, key=lambda link: -len(above[link[0]]))}
    lasts = {owners[j]: j for j in sorted(owners)}
    stand_ins = {i: lasts[owners[j]] for i, j in sorted(links)} | lasts
    heads = {
        j: lasts[i]
        if j != lasts[i]
        else next((stand_ins[at] for at in above[i] if at in above), ROOT)
        for j, i in owners.items()
    }
    # If the source's root has no link, the last of the highest words takes its place.
    tops = sorted((j for j in heads if heads[j] == ROOT), key=lambda j: (-len(above[owners[j]]), j))
    return heads | dict.fromkeys(tops[:-1], tops[-1])


def _of_unlinked_word(heads: dict[int, int], word: int) -> int:
    """Choose the lower end of the shortest dependency that spans a word, or else its neighbour."""
    around = [
        (abs(one - head), one)
        for one, head in heads.items()
        if head != ROOT and min(one, head) < word < max(one, head)
    ]
    return min(around or [(abs(one - word), one) for one in heads])[1]


def projected_heads(
    source: Sequence[int], links: Iterable[tuple[int, int]], length: int
) -> list[int]:
    """Project the source's heads onto so many target words. The result has no crossing lines."""
    links = list(links)
    linked = _of_linked_words(source, links) if links else {length - 1: ROOT}
    heads = [
        linked[word] if word in linked else _of_unlinked_word(linked, word)
        for word in range(length)
    ]
    for head, own in enumerate(projective([Dependency("", "", "", at + 1, "") for at in heads])):
        for word in own:
            heads[word - 1] = head - 1
    return heads

"""Joining output words into compounds. Each part stays a word of its own, with its links."""

from collections.abc import Sequence

from hiero.models.words.compounding import Compounding, compound_of
from hiero.text.segments.segment import OutputWord


def _stays_whole(word: OutputWord) -> bool:
    """Whether it is a term or a new name. An acronym may be joined, since it takes a hyphen."""
    token = word.origin
    return bool(token and (token.term or (token.is_new and not word.word.isupper())))


def _may_join(modifier: OutputWord, head: OutputWord) -> bool:
    """Whether two words translate neighbours, and no match in the memory has spaced them."""
    is_spaced = modifier.gap == "" or head.gap is not None
    if is_spaced or _stays_whole(modifier) or _stays_whole(head):
        return False
    return bool(modifier.places and head.places) and min(head.places) - max(modifier.places) == 1


def with_compounds(words: Sequence[OutputWord], compounding: Compounding) -> list[OutputWord]:
    found = list(words)
    for place in reversed(range(1, len(found))):  # a compound has the capital of its last part
        modifier, head = found[place - 1 : place + 1]
        filler = compounding.filler(modifier.word, head.word) if _may_join(modifier, head) else None
        if filler is not None:
            whole = compound_of(modifier.word, filler, head.form or head.word)
            cut = len(modifier.word) + len(filler)
            found[place - 1] = modifier._replace(form=whole[:cut])
            found[place] = head._replace(form=whole[cut:], gap="")
    return found


def compounds_among(words: Sequence[OutputWord]) -> list[range]:
    """List the places of each compound's parts."""
    found: list[range] = []
    for place, word in enumerate(words):
        if word.form:
            found.append(range(found.pop().start if word.gap == "" and found else place, place + 1))
    return found

"""Making frames of a near match, after Koehn and Senellart (2010).

The words of the match's translation that are linked to its changed words are taken out, and a gap
takes their place. Unlike the paper's, further frames also give up the word before each change, or
the one after it, since those must often agree with the new words.
"""

import re
from collections.abc import Hashable, Iterable, Iterator, Sequence
from itertools import groupby
from typing import NamedTuple

from hiero.text.corpus.anchors import value_of
from hiero.text.corpus.links import Link
from hiero.text.segments.matches import Frame, Kept
from hiero.text.segments.segment import PLACEHOLDER, Token, is_mark
from hiero.translation.memory.edits import Change, changes_between

_WIDENINGS = (0, 0), (1, 0), (0, 1), (1, 1)  # words before and after each change
_MOST_GAPS = 8
_NAME = re.compile(r"<[\w.-]+>")


class AlignedMatch(NamedTuple):
    source: Sequence[Token]
    target: Sequence[Token]
    gaps: Sequence[str | None]  # as typed before each target token, if they matter
    links: Sequence[Link]
    anchors: dict[int, int]  # per verbatim target token: the source's that it stands for
    free: Sequence[set[int]]  # per side: the words that the lexicon takes for lost, or for added

    def _respelled(self) -> Iterator[tuple[int, Token, str]]:
        pairs = ((j, self.source[i], self.target[j].verbatim) for j, i in self.anchors.items())
        return (pair for pair in pairs if pair[1].verbatim != pair[2])

    @property
    def respellings(self) -> dict[str, str]:
        """The names in angle brackets that it translates."""
        return {
            token.verbatim: text
            for _, token, text in self._respelled()
            if _NAME.fullmatch(token.verbatim) and _NAME.fullmatch(text)
        }

    def numbered(self, tokens: Sequence[Token]) -> dict[int, str]:
        """The placeholders that it numbers, by their places, if `tokens` have just the same."""
        old, new = (
            [one.verbatim for one in side if one.word == PLACEHOLDER]
            for side in (self.source, tokens)
        )
        found = self._respelled() if old == new else ()
        return {j: text for j, token, text in found if value_of(token) == value_of(self.target[j])}


def _key(token: Token) -> Hashable:
    """Tokens with equal keys have the same translation. A glossary term equals no other."""
    return object() if token.term else token.word.casefold()


def _is_word(token: Token) -> bool:
    return not (token.verbatim or is_mark(token.word))


def _widened(
    changes: Sequence[Change], by: tuple[int, int], tokens: Sequence[Token]
) -> list[Change]:
    """Widen the changes over the input's `tokens`, but only by words, since only those agree."""
    words = {at for at, token in enumerate(tokens) if _is_word(token)}
    found: list[Change] = []
    for old, new in changes:
        before, after = by[0] * (new.start - 1 in words), by[1] * (new.stop in words)
        starts, ends = (
            (old.start - before, new.start - before),
            (old.stop + after, new.stop + after),
        )
        if found and starts[0] <= found[-1].old.stop:
            starts = found[-1].old.start, found.pop().new.start
        found.append(Change(*map(range, starts, ends)))
    return found


def _taken_out(match: AlignedMatch, change: Change) -> list[range]:
    """Find the runs of target words that translate a change, with unlinked words inside them."""
    own, linked = {j for i, j in match.links if i in change.old}, {j for _, j in match.links}
    runs = []
    for is_free, group in groupby(range(len(match.target)), lambda j: j in own or j not in linked):
        if is_free and (places := [j for j in group if j in own]):
            runs.append(range(places[0], places[-1] + 1))
    return runs


def _place_beside(match: AlignedMatch, change: Change, follows: bool) -> float:
    """Place a change without links: after the words before it, or before those after it."""
    before = max(((i, j) for i, j in match.links if i < change.old.start), default=None)
    after = min(((i, j) for i, j in match.links if i >= change.old.stop), default=None)
    if before and (follows or not after):
        return before[1] + 0.5
    return after[1] - 0.5 if after else 0


def _kept_tokens(changes: Sequence[Change], lengths: tuple[int, int]) -> dict[int, int]:
    """Map each unchanged position of the match's source to the input's."""
    sides = ({at for change in changes for at in change[side]} for side in (0, 1))
    kept = (
        [at for at in range(n) if at not in side] for n, side in zip(lengths, sides, strict=True)
    )
    return dict(zip(*kept, strict=True))


def _layout(
    match: AlignedMatch, changes: Sequence[Change], follows: bool
) -> tuple[list[int | range], int]:
    """Order the kept target positions and the input's new stretches. Also counts the guesses."""
    places: dict[int | range, float] = {j: j for j in range(len(match.target))}
    guesses, removed, linked = 0, set[int](), {i for i, _ in match.links}
    for change in changes:
        runs = _taken_out(match, change)
        removed.update(*runs)
        guesses += len(runs) != 1
        if change.new:
            longest = max(runs, key=len, default=None)
            places[change.new] = longest.start if longest else _place_beside(match, change, follows)
        beside = (
            i
            for i in (change.old.start - 1, change.old.stop)
            if runs and 0 <= i < len(match.source)
        )
        guesses += sum(_is_word(match.source[i]) and i not in linked for i in beside)
    changed = {i for change in changes for i in change.old}
    cut = {i for i, j in match.links if j in removed} - changed
    guesses += len(cut)
    return sorted((one for one in places if one not in removed), key=places.__getitem__), guesses


def _orphans_a_word(match: AlignedMatch, changes: Sequence[Change]) -> bool:
    """Whether a word beside a change would lose all its translation, as in a compound."""
    changed = {i for change in changes for i in change.old}
    removed = {j for i, j in match.links if i in changed}
    beside = {i for old, _ in changes for i in (old.start - 1, old.stop)} - changed
    orphans = {i for i, _ in match.links} - {i for i, j in match.links if j not in removed}
    return any(_is_word(match.source[i]) for i in orphans & beside)


def _frame(
    match: AlignedMatch, tokens: Sequence[Token], changes: Sequence[Change], follows: bool
) -> Frame | None:
    """Make a frame, unless it would keep no word, lose one, or invent verbatim text."""
    kept = _kept_tokens(changes, (len(match.source), len(tokens)))
    order, guesses = _layout(match, changes, follows)
    gaps, places = [one.new for one in changes if one.new], {j: at for at, j in enumerate(order)}
    positions = [j for j in order if isinstance(j, int)]
    verbatim = sorted(match.anchors.get(j, -1) for j in positions if match.target[j].verbatim)
    if (
        verbatim != [i for i in kept if match.source[i].verbatim]
        or all(is_mark(match.target[j].word) for j in positions)
        or _orphans_a_word(match, changes)
        or len(gaps) > _MOST_GAPS
    ):
        return None
    is_whole = all(one.word != PLACEHOLDER for gap in gaps for one in tokens[gap.start : gap.stop])
    spellings = match.numbered(tokens) if is_whole else {}
    return Frame(
        tuple((gap.start, gap.stop) for gap in gaps),
        tuple(match.target[j].word if isinstance(j, int) else gaps.index(j) + 1 for j in order),
        tuple((kept[i], places[j]) for i, j in match.links if i in kept and j in places),
        {
            places[j]: Kept(
                match.gaps[j] if places.get(j - 1) == places[j] - 1 else None, spellings.get(j, "")
            )
            for j in positions
        },
        guesses,
        (
            tuple(kept[i] for i in sorted(match.free[0]) if i in kept),
            tuple(match.target[j].word for j in positions if j in match.free[1]),
        ),
    )


def changes_to(match: AlignedMatch, tokens: Sequence[Token]) -> list[Change]:
    """Compare a match's source with `tokens`. Verbatim text that it lost counts as changed."""
    anchored = set(match.anchors.values())
    old = [
        object() if one.verbatim and at not in anchored else _key(one)
        for at, one in enumerate(match.source)
    ]
    return changes_between(old, list(map(_key, tokens)))


def stale_places(match: AlignedMatch, changes: Iterable[Change]) -> frozenset[int]:
    """Find the target words that translate only changed words."""
    changed = {i for change in changes for i in change.old}
    kept = {j for i, j in match.links if i not in changed}
    return frozenset(j for _, j in match.links if j not in kept and _is_word(match.target[j]))


def frames_of(match: AlignedMatch, tokens: Sequence[Token]) -> Iterator[Frame]:
    """Yield the frames that turn a match's translation into one of `tokens`. Some may be equal."""
    changes = changes_to(match, tokens)
    variants = [(_widened(changes, by, tokens), True) for by in _WIDENINGS] + [(changes, False)]
    yield from filter(None, (_frame(match, tokens, *variant) for variant in variants))

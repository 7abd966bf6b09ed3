"""The notes that tell a reviser which match a translation rests on, and where an exact one errs."""

from collections.abc import Iterator, Sequence

from hiero.text.corpus.anchors import digits_of
from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.draft import Note
from hiero.text.segments.glossary import missing_terms
from hiero.text.segments.matches import ExactMatch
from hiero.text.segments.segment import NUMBER, Token
from hiero.translation.output.trouble import Trouble
from hiero.translation.search.candidates import Candidates

_SHOWN_FROM = 0.7  # a less similar match is named only if it was repaired
_MOST_OTHERS = 5


def exact_note(match: ExactMatch) -> Note:
    text, (name, form, _) = f"exact match: {match.origin}", match.context
    if not match.fits:
        where = f'the context "{name}"' if name else "no context"
        text += f", but with {where}" + f" and as plural form {form}" * (form is not None)
    others = [f'"{target}" ({origin})' for target, origin in match.others[:_MOST_OTHERS]]
    if others:
        rest = len(match.others) - len(others)
        text += f"; also translated as {', '.join(others)}" + f" and in {rest} more ways" * bool(
            rest
        )
    return Note("exact", text)


def _numbers(text: str) -> dict[tuple[int, ...], str]:
    """Find a text's numbers by their digits, which are the same for 1,000 and 1.000."""
    found = (text[span.start : span.end] for span in find_verbatim(text) if span.kind == NUMBER)
    return {digits_of(number): number for number in found}


def match_troubles(source: str, tokens: Sequence[Token], match: ExactMatch) -> Iterator[Trouble]:
    """Check what a search would have kept, but a person may not: numbers and glossary terms."""
    old, new = _numbers(source), _numbers(match.target)
    for number in (old[key] for key in old if key not in new):
        yield Trouble(Note("lost", f"the number {number} is missing", (number,)), True)
    for number in (new[key] for key in new if key not in old):
        yield Trouble(Note("added", f"the source has no number {number}", (number,)), True)
    for term in missing_terms(tokens, match.target):
        words, target = " ".join(term.words), next(iter(term.targets.values()))
        text = f'the glossary has "{target}" for "{words}", which is missing'
        yield Trouble(Note("term", text, (words,)), False)


def _change(old: str, new: str) -> str:
    return (
        f'"{old}" is now "{new}"'
        if old and new
        else f'"{new}" is new'
        if new
        else f'"{old}" is gone'
    )


def near_note(candidates: Candidates) -> Note | None:
    """Name the match that the first candidate repairs, or else the nearest."""
    if framing := candidates.frame_rule(0):
        match = framing.match
    elif candidates.matches and candidates.matches[0].similarity >= _SHOWN_FROM:
        match = candidates.matches[0]
    else:
        return None
    percent, pair = int(100 * match.similarity + 1e-9), f'"{match.source}" = "{match.target}"'
    parts = [f"{percent}% match: {match.origin}: {pair}", *(_change(*one) for one in match.changes)]
    return Note("near", "; ".join(parts), tuple(new for _, new in match.changes if new))

"""The notes that tell a reviser which match in the memory a translation rests on."""

from hiero.text.segments.draft import Note
from hiero.text.segments.matches import ExactMatch
from hiero.translation.search.candidates import Candidates

_SHOWN_FROM = 0.7  # a less similar match is named only if it was repaired
_MOST_OTHERS = 5


def _quoted(text: str) -> str:
    return f"«{text}»" if '"' in text else f'"{text}"'


def exact_note(match: ExactMatch) -> Note:
    text, (name, form, _) = f"exact match: {match.origin}", match.context
    if not match.fits:
        where = f'the context "{name}"' if name else "no context"
        text += f", but with {where}" + f" and as plural form {form}" * (form is not None)
    others = [f"{_quoted(target)} ({origin})" for target, origin in match.others[:_MOST_OTHERS]]
    if others:
        rest = len(match.others) - len(others)
        text += f"; also translated as {', '.join(others)}" + f" and in {rest} more ways" * bool(
            rest
        )
    return Note("exact", text)


def _change(old: str, new: str) -> str:
    if old and new:
        return f"{_quoted(old)} is now {_quoted(new)}"
    return f"{_quoted(new)} is new" if new else f"{_quoted(old)} is gone"


def near_note(candidates: Candidates) -> Note | None:
    """Name the match that the first candidate repairs, or else the nearest."""
    if framing := candidates.frame_rule(0):
        match = framing.match
    elif candidates.matches and candidates.matches[0].similarity >= _SHOWN_FROM:
        match = candidates.matches[0]
    else:
        return None
    percent, pair = (
        int(100 * match.similarity + 1e-9),
        f"{_quoted(match.source)} = {_quoted(match.target)}",
    )
    parts = [f"{percent}% match: {match.origin}: {pair}", *(_change(*one) for one in match.changes)]
    return Note("near", "; ".join(parts), tuple(new for _, new in match.changes if new))

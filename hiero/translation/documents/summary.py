"""What has been done to a file or a folder, and what to check in it."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import get_args

from hiero.text.segments.draft import MATCH_KINDS, Draft, NoteKind
from hiero.translation.output.drafts import DOUBTFUL

_SHOWN = 8  # lines, words and files in a summary
_TROUBLES = set(get_args(NoteKind)) - {*MATCH_KINDS, "guess"}


def _listed(items: Sequence[object]) -> str:
    return ", ".join(map(str, items[:_SHOWN])) + ", ..." * (len(items) > _SHOWN)


def has_note(draft: Draft, *kinds: str) -> bool:
    return any(note.kind in kinds for note in draft.notes)


def needs_checking(draft: Draft) -> bool:
    return draft.confidence < DOUBTFUL or has_note(draft, *_TROUBLES)


def _totals(drafts: Sequence[Draft], kept: int, words: int) -> Iterator[str]:
    left = f", {kept:,} left as they were" * bool(kept)
    if not drafts:
        yield f"nothing to translate{left}"
        return
    mean = sum(draft.confidence for draft in drafts) / len(drafts)
    yield f"{len(drafts):,} translated{left}; mean confidence {mean:.2f}; {words:,} source words"
    exact, near = (sum(has_note(draft, kind) for draft in drafts) for kind in MATCH_KINDS)
    if exact or near:
        yield f"from the memory: {exact:,} with an exact match, {near:,} with a near one"


def _closing(drafts: Sequence[Draft], unreviewed: int) -> Iterator[str]:
    if unknown := Counter(word for draft in drafts for word in draft.unknown_words):
        words = _listed([word for word, _ in unknown.most_common()])
        yield f"unknown words, which are copied or guessed: {len(unknown):,} ({words})"
    if unreviewed:
        cause = f"fuzzy or in need of review, and left alone: {unreviewed:,}"
        yield f"{cause}; --redo-fuzzy translates them again"


@dataclass(frozen=True)
class DraftedFile:
    """What `Model.translate_file` has done. It prints as a short summary."""

    drafts: list[tuple[int, Draft]]  # each new translation, after its line in the original
    kept: int  # entries that had a translation already
    unreviewed: int = 0  # those of them that are fuzzy or need review
    words: int = 0  # of the sources that were translated
    unit: str = "line"  # what the numbers of `drafts` count: a Word file has paragraphs

    def _places_to_check(self) -> Iterator[str]:
        if troubled := [line for line, draft in self.drafts if has_note(draft, *_TROUBLES)]:
            places = f"{self.unit}s {_listed(troubled)}"
            yield f"a word may be lost, added or left in: {len(troubled):,}, {places}"
        ordered = sorted(self.drafts, key=lambda entry: entry[1].confidence)
        if doubtful := [line for line, draft in ordered if draft.confidence < DOUBTFUL]:
            places = f"{self.unit}s {_listed(list(dict.fromkeys(doubtful)))}"
            yield f"check first: {len(doubtful):,} under {DOUBTFUL}, from {places}"

    def __str__(self) -> str:
        drafts = [draft for _, draft in self.drafts]
        totals, closing = _totals(drafts, self.kept, self.words), _closing(drafts, self.unreviewed)
        return "\n".join([*totals, *self._places_to_check(), *closing])


@dataclass(frozen=True)
class DraftedFolder:
    """What `Model.translate_folder` has done, by the files' paths within the folder.

    It prints as a short summary.
    """

    files: dict[str, DraftedFile] = field(default_factory=dict)
    failures: dict[str, str] = field(default_factory=dict)  # each with its error's message
    copied: list[str] = field(default_factory=list)  # as they are, since they are no documents

    def __str__(self) -> str:
        files = self.files.values()
        drafts = [draft for one in files for _, draft in one.drafts]
        lines = [f"{len(files):,} file{'s' * (len(files) != 1)} translated"]
        lines += _totals(drafts, sum(one.kept for one in files), sum(one.words for one in files))
        counts = Counter(
            name for name, one in self.files.items() for _, own in one.drafts if needs_checking(own)
        )
        if counts:
            names = _listed([f"{name} ({count:,})" for name, count in counts.most_common()])
            lines.append(f"check first: {counts.total():,}, in {names}")
        lines += _closing(drafts, sum(one.unreviewed for one in files))
        if self.copied:
            lines.append(f"copied as they are: {len(self.copied):,} ({_listed(self.copied)})")
        if self.failures:
            lines.append(f"not translated: {len(self.failures):,} ({_listed([*self.failures])})")
        return "\n".join(lines)

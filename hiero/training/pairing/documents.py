"""From documents and their translations to pairs of sentences: by keys, or else by beads."""

from collections.abc import Hashable, Iterator, Sequence
from dataclasses import dataclass, field

from hiero.base.lines import Lines
from hiero.formats.inline import RichText, shown
from hiero.formats.passages import Passage
from hiero.formats.strings.entries import form_of
from hiero.text.languages import LanguagePair
from hiero.text.segments.matches import NO_CONTEXT, Context
from hiero.training.pairing.beads import Beads
from hiero.training.pairing.rounds import Dictionary, find_beads
from hiero.training.pairing.sentences import (
    DocumentSentence,
    as_lines,
    joined,
    passages_of,
    segmenter_for,
    sentences_of,
)

SURE = 0.5  # the least score of a pair that is trained on

Keyed = dict[tuple[Hashable, str], list[tuple[int, Passage]]]


@dataclass(frozen=True, slots=True)
class SentencePair:
    """Some sentences and their translation. Where a sentence has none, the other side is empty."""

    score: float  # the chance that they are paired rightly; 1 for those that pair by key
    file: str  # the source's
    line: int  # or paragraph, where they begin in it; 0 without a source
    source_indices: tuple[int, ...]  # among the sentences of its file, from 0
    target_indices: tuple[int, ...]
    _texts: tuple[RichText, RichText] = field(repr=False)
    _context: Context = field(default=NO_CONTEXT, repr=False)

    @property
    def source(self) -> str:
        return shown(self._texts[0])

    @property
    def target(self) -> str:
        return shown(self._texts[1])


def _keyed(passages: Sequence[Passage]) -> Keyed:
    found: Keyed = {}
    for index, passage in enumerate(passages):
        found.setdefault(passage.key or (None, ""), []).append((index, passage))
    return found


def _by_keys(
    name: str, source: Sequence[Passage], target: Sequence[Passage], language: str | None
) -> Iterator[SentencePair]:
    """A plural's form that the source's language lacks translates its form `other`."""
    sources, matches = _keyed(source), []
    for (entry, category), others in _keyed(target).items():
        own = sources.get((entry, category)) or sources.get((entry, "other"), [])
        matches.append((own, others, category))
    used = {index for own, _, _ in matches for index, _ in own}
    matches += [(own, [], "") for own in sources.values() if own[0][0] not in used]
    for own, others, category in sorted(
        matches, key=lambda one: one[0][0][0] if one[0] else len(source)
    ):
        first = own[0][1] if own else Passage(0, "")
        indices = (tuple(index for index, _ in side) for side in (own, others))
        texts = joined([one.source for _, one in own]), joined([one.source for _, one in others])
        context = first.context._replace(form=form_of(category, language))
        yield SentencePair(1.0, name, first.line, next(indices), next(indices), texts, context)


def _by_beads(
    name: str, source: Sequence[DocumentSentence], target: Sequence[DocumentSentence], beads: Beads
) -> Iterator[SentencePair]:
    for (i, end, j, last), chance in zip(beads.spans.tolist(), beads.chances.tolist(), strict=True):
        texts = (
            joined([one.pieces for one in source[i:end]]),
            joined([one.pieces for one in target[j:last]]),
        )
        line = source[i].passage.line if i < end else 0
        yield SentencePair(
            round(chance, 3), name, line, (*range(i, end),), (*range(j, last),), texts
        )


def _pairs_by_keys(source: Sequence[Passage], target: Sequence[Passage]) -> bool:
    return not {one.key for one in source if one.key}.isdisjoint(one.key for one in target)


def _split(
    files: Sequence[Lines], documents: Sequence[list[Passage]], language: str | None
) -> list[list[DocumentSentence]]:
    passages = [one for own in documents for one in own]
    segmenter = segmenter_for(files[0].name, passages, language)
    return [
        [one for passage in own for one in sentences_of(passage, segmenter)] for own in documents
    ]


def pair_files(
    files: Sequence[tuple[Lines, Lines]],
    languages: LanguagePair,
    by_lines: bool = False,
    dictionary: Dictionary | None = None,
) -> list[list[SentencePair]]:
    """Pair the sentences of each document and its translation. With `by_lines`, those are lines."""
    found: dict[int, list[SentencePair]] = {}
    if by_lines:
        rest, sides = (
            list(range(len(files))),
            [[as_lines(pair[side]) for pair in files] for side in (0, 1)],
        )
    else:
        read = [(passages_of(source), passages_of(target)) for source, target in files]
        for at in (at for at, pair in enumerate(read) if _pairs_by_keys(*pair)):
            found[at] = list(_by_keys(files[at][0].name, *read[at], languages[1]))
        rest = [at for at in range(len(files)) if at not in found]
        sides = [
            _split([pair[side] for pair in files], [read[at][side] for at in rest], languages[side])
            for side in (0, 1)
        ]
    bitexts = list(zip(*sides, strict=True))
    unpaired = [
        ([one.unpaired for one in own], [one.unpaired for one in other]) for own, other in bitexts
    ]
    for at, (own, other), beads in zip(
        rest, bitexts, find_beads(unpaired, dictionary), strict=True
    ):
        found[at] = list(_by_beads(files[at][0].name, own, other, beads))
    return [found[at] for at in range(len(files))]

"""All the files of a corpus as one, whatever their formats, with each pair's place in them."""

from collections.abc import Iterable, Sequence
from itertools import groupby
from typing import NamedTuple

from hiero.base.errors import HieroError, warn_lines
from hiero.base.lines import Lines, PathLike, match_lengths
from hiero.formats.bitexts import Bitext, Unit, bitext_of, read_bitexts
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading
from hiero.formats.detection import format_of_side
from hiero.formats.registry import TEXT
from hiero.formats.stand_ins import StandIns
from hiero.text.corpus.parallel import Parallel, read_parallel
from hiero.text.languages import LanguagePair
from hiero.training.pairing.documents import SURE, SentencePair, pair_files
from hiero.training.pairing.files import file_pairs
from hiero.training.pairing.sentences import passages_of

_LONGEST_COPY = 3  # words; a longer text that equals its translation was left untranslated


class Collection(NamedTuple):
    text: Parallel
    names: list[str]  # of its files
    places: list[tuple[int, int]]  # per pair: its file's index, and its line there
    languages: LanguagePair
    units: list[Unit]  # per pair

    def place_of(self, pair: int) -> tuple[str, int]:
        file, line = self.places[pair]
        return self.names[file], line

    def warn(self, pairs: Iterable[int], what: str) -> None:
        """One warning for each file that has some of these pairs."""
        for file, group in groupby((self.places[pair] for pair in pairs), lambda place: place[0]):
            warn_lines(self.names[file], [line for _, line in group], what)


def require_pairs_of_files(sources: Sequence[PathLike], targets: Sequence[PathLike]) -> None:
    if targets and len(sources) != len(targets):
        raise HieroError(
            f"there are {len(sources)} source files and {len(targets)} target files; "
            "give a --target for each --source, and a file of both sides as a --corpus"
        )


def are_documents(*files: Lines) -> bool:
    """Whether some sides of a corpus are documents, whose sentences must first be paired."""
    kinds = list(map(format_of_side, files))
    for file, kind in zip(files, kinds, strict=True):
        if kind.reader:
            raise HieroError(
                f"{file.name} is in the format {kind.name}, not lines; give it as a --corpus"
            )
    return any(kind is not TEXT for kind in kinds)


def lines_of_text(path: PathLike) -> Iterable[str]:
    """Read text of one language: a plain file's lines, or a document's passages."""
    file = Lines(path)
    return (StandIns(one.source).text for one in passages_of(file)) if are_documents(file) else file


def _paired(name: str, pairs: Sequence[SentencePair]) -> Bitext:
    contents = Contents(name)
    for pair in (one for one in pairs if one.source):
        if pair.target and pair.score < SURE:
            contents.skipped["sentences whose pairing is unsure"].append(pair.line)
        elif not pair.target or (
            pair.source == pair.target and len(pair.source.split()) > _LONGEST_COPY
        ):
            contents.skipped["sentences without a translation"].append(pair.line)
        else:
            contents.add(
                pair.line, dict(zip((SOURCE, TARGET), pair._texts, strict=True)), pair._context
            )
    return bitext_of(contents, (SOURCE, TARGET))


def _plain(files: tuple[Lines, Lines]) -> tuple[Bitext, str]:
    """Read two plain files as a bitext. Also returns the name of the target's file."""
    sources, targets = map(list, files)
    try:
        match_lengths((files[0].name, sources), (files[1].name, targets))
    except HieroError as error:
        raise HieroError(f"{error}. `hiero pair` pairs texts that do not") from None
    return Bitext(files[0].name, sources, targets, range(1, len(sources) + 1)), files[1].name


def _joined(
    bitexts: Sequence[Bitext], languages: LanguagePair, target_name: str = ""
) -> Collection:
    names = [bitext.name for bitext in bitexts]
    name = names[0] if len(names) == 1 else "the corpus"
    sources = [line for bitext in bitexts for line in bitext.source]
    targets = [line for bitext in bitexts for line in bitext.target]
    places = [(file, line) for file, bitext in enumerate(bitexts) for line in bitext.lines]
    units = [unit for one in bitexts for unit in one.units or [Unit()] * len(one.source)]
    text = Parallel(sources, targets, name, target_name or name)
    return Collection(text, names, places, languages, units)


def read_collection(
    corpora: Sequence[PathLike],
    sources: Sequence[PathLike],
    targets: Sequence[PathLike],
    reading: Reading,
) -> Collection:
    """Read a corpus's files. Without `targets`, the `sources` hold both sides, as `corpora` do."""
    require_pairs_of_files(sources, targets)
    sides = [
        (Lines(one), Lines(other)) for one, other in file_pairs(sources if targets else (), targets)
    ]
    documents = [pair for pair in sides if are_documents(*pair)]
    plain = [_plain(pair) for pair in sides if pair not in documents]
    bitexts, languages = read_bitexts([*(() if targets else sources), *corpora], reading)
    for (file, _), pairs in zip(
        documents, pair_files(documents, languages) if documents else (), strict=True
    ):
        bitexts.append(_paired(file.name, pairs))
    target_name = plain[0][1] if len(plain) == 1 and not bitexts else ""
    return _joined([*(bitext for bitext, _ in plain), *bitexts], languages, target_name)


def read_line_by_line(source: PathLike, target: PathLike | None, reading: Reading) -> Collection:
    """Read a corpus with no line skipped or unquoted, since links or trees count its lines."""
    text = read_parallel(source, target)
    places = [(0, line) for line in range(1, len(text.source) + 1)]
    return Collection(text, [text.source_name], places, reading.languages, [Unit()] * len(places))

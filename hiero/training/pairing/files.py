"""Which file of one folder translates which of another, and the languages that their names give."""

import os
import re
from collections import defaultdict
from collections.abc import Callable, Sequence
from pathlib import Path

from hiero.base.errors import HieroError, log, without_notes
from hiero.base.lines import Lines, PathLike
from hiero.formats.detection import ending_of, files_in, format_by_name, format_of
from hiero.formats.inline import text_of
from hiero.formats.passages import Filling
from hiero.text.languages import LanguagePair, is_known_code, normal_code
from hiero.training.pairing.sides import look_of, stems_of

_CODE = re.compile(
    r"(?<![^\W_])[a-z]{2,3}(?:[-_]r?(?:[A-Z]{2}|[A-Z][a-z]{3}))?(?![^\W_])|(?<![^\W_])[A-Z]{2}(?![^\W_])"
)
_LEAST_SHARED, _LEAD = 5, 2  # rare words of two files, and times those with any other file

FilePair = tuple[str, str]


def _codes_in(path: Path) -> list[str]:
    """Only a code at the end of a name counts, or `my-plan.md` would be Burmese."""
    names = *path.parent.parts[-2:], path.stem
    found = (one[0] for name in names for one in _CODE.finditer(name) if one.end() == len(name))
    return list(filter(is_known_code, found))


def languages_of(source: PathLike, target: PathLike) -> LanguagePair:
    """Find the languages' codes in which two paths differ, as `en/a.md` and `de/a.md` do."""
    codes = [_codes_in(Path(path)) for path in (source, target)]
    own = ([code for code in one if code not in other] for one, other in (codes, codes[::-1]))
    found = [normal_code(re.sub("-r(?=[A-Z])", "-", one[-1])) if one else None for one in own]
    return found[0], found[1]


def _without_codes(name: str) -> str:
    stem = name.removesuffix(Path(name).suffix)
    bare = _CODE.sub(lambda code: "" if is_known_code(code[0]) else code[0], stem)
    return re.sub(r"[\W_]+", "", bare.casefold())


def _is_document(path: Path) -> bool:
    try:
        kind = format_of(Lines(path)) if ending_of(path) == ".xml" else format_by_name(path)
    except HieroError:
        return False
    is_named = ending_of(path) in (*kind.endings.split(), ".xml")
    return is_named and not (kind.reader or path.name.endswith(".review.html"))


def _by_name(
    sources: dict[str, Path], targets: dict[str, Path], key: Callable[[str], str]
) -> list[FilePair]:
    """Pair the files whose names have a key that no other has, and take them from the lists."""
    groups: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, names in enumerate((sources, targets)):
        for name in names:
            groups[key(name)][side].append(name)
    alone = (group for group in groups.values() if list(map(len, group)) == [1, 1])
    return [(str(sources.pop(own)), str(targets.pop(other))) for (own,), (other,) in alone]


def _looks(path: Path) -> set[str]:
    try:
        with without_notes():
            passages = format_of(file := Lines(path)).open(file, Filling()).passages
    except HieroError:
        return set()
    return {look_of(stem) for one in passages for stem in stems_of(text_of(one.source))}


def _by_content(sources: dict[str, Path], targets: dict[str, Path]) -> list[FilePair]:
    """Pair files whose names were translated too, by the names and numbers that only they share."""
    having: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
    for side, files in enumerate((sources, targets) if sources and targets else ()):
        for name, path in files.items():
            for look in _looks(path):
                having[look][side].append(name)
    shared: dict[FilePair, int] = defaultdict(int)
    for own, other in having.values():
        if len(own) == len(other) == 1:
            shared[own[0], other[0]] += 1

    def leads(pair: FilePair) -> bool:
        rivals = (n for one, n in shared.items() if (one[0] == pair[0]) != (one[1] == pair[1]))
        return shared[pair] >= max(_LEAST_SHARED, _LEAD * max(rivals, default=0))

    return [
        (str(sources.pop(own)), str(targets.pop(other))) for own, other in filter(leads, shared)
    ]


def _of_folders(source: Path, target: Path) -> list[FilePair]:
    sides = sources, targets = [
        {
            path.relative_to(own).as_posix(): path
            for path in files_in(own)
            # One folder may be within the other, as `docs/de` is.
            if _is_document(path)
            and not (
                other.resolve() in path.resolve().parents
                and own.resolve() in other.resolve().parents
            )
        }
        for own, other in ((source, target), (target, source))
    ]
    found = _by_name(sources, targets, str) + _by_name(sources, targets, _without_codes)
    found += _by_content(sources, targets)
    if not found:
        raise HieroError(f"{source} and {target} have no documents that pair; give them like names")
    for folder, left in zip((source, target), sides, strict=True):
        if left:
            names = ", ".join([*left][:5]) + ", ..." * (len(left) > 5)
            log.warning(
                "%s: documents without a partner are left out: %d (%s)", folder, len(left), names
            )
    return sorted(found)


def file_pairs(sources: Sequence[PathLike], targets: Sequence[PathLike]) -> list[FilePair]:
    """Pair some paths in turn. Two folders stand for their documents."""
    found = []
    for source, target in zip(map(str, sources), map(str, targets), strict=True):
        if os.path.isdir(source) != os.path.isdir(target):
            raise HieroError(
                f"only one of {source} and {target} is a folder; give two folders, or two files"
            )
        if os.path.isdir(source) and os.path.samefile(source, target):
            raise HieroError(
                f"{source} is given as both sides; put each language in a folder of its own"
            )
        found += (
            _of_folders(Path(source), Path(target)) if os.path.isdir(source) else [(source, target)]
        )
    return found

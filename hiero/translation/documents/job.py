"""From a file, or a folder of files, to the same in the target language."""

import os
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

import regex

from hiero.base.errors import HieroError, log
from hiero.base.files import atomic_file
from hiero.base.lines import Lines, PathLike
from hiero.base.settings import Resources
from hiero.formats.detection import ending_of, files_in, format_by_name, format_of
from hiero.formats.inline import text_of
from hiero.formats.language_choice import warn_of_languages
from hiero.formats.passages import Filling, PassageTranslation
from hiero.formats.registry import HTML, REFUSED, TEXT, Format, listed
from hiero.formats.saving import require_free_output, write_output
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.scripts import UNSPACED
from hiero.translation.documents.drafter import PassageDrafter, require_plain_input
from hiero.translation.documents.report import REPORT_ENDING, write_report
from hiero.translation.documents.summary import DraftedFile, DraftedFolder
from hiero.translation.translator import Translator

# As translation tools count: in a script without spaces, each letter is a word.
_WORD = regex.compile(rf"[{UNSPACED}]|[\w--[{UNSPACED}]][^\s{UNSPACED}]*", regex.VERSION1)


class FilledFile(NamedTuple):
    kind: Format
    data: bytes
    drafted: DraftedFile
    translations: list[PassageTranslation]


def document_format(file: Lines) -> Format:
    """Tell a file's format, and refuse one that cannot be translated."""
    if not (kind := format_of(file)).document:
        raise HieroError(
            f"{file.name} is in the format {kind.name}, which a model can learn from but not "
            f"fill in; translate a {listed(lambda one: one.document)} file"
        )
    return kind


def _is_document(path: Path) -> bool:
    """Whether a file in a folder is to be translated. Warns of one that only could have been."""
    named, ending = format_by_name(path), ending_of(path)
    if ending in REFUSED:
        try:
            return bool(format_of(Lines(path)).document)
        except HieroError as refusal:
            log.warning("%s", refusal)
    return bool(named.document) and ending in named.endings.split()


@dataclass(frozen=True)
class Job:
    """A translator with what the user has asked of it. See `Model.translate_file`."""

    translator: Translator
    glossary: Glossary
    resources: Resources
    overwrite: bool = False
    redo: bool = False
    columns: str | None = None
    report: bool | None = None

    def fill(self, file: Lines, existing: PathLike | None = None) -> FilledFile:
        kind, languages = document_format(file), self.translator.codec.languages
        if existing and not kind.can_complete:
            keyed = listed(lambda one: one.can_complete)
            raise HieroError(f"--existing is for a {keyed} file, and {file.name} is {kind.name}")
        drafter = PassageDrafter(self.translator, self.glossary, self.resources, file.name)
        old = Lines(existing) if existing else None
        document = kind.open(file, Filling(languages, self.redo, self.columns, old))
        warn_of_languages(file.name, document.languages, languages)
        translations = drafter.translate(document.passages)
        entries = sorted(document.entries(translations), key=lambda one: one.passage.line)
        words = sum(len(_WORD.findall(text_of(one.passage.source))) for one in entries)
        drafts = [(one.passage.line, one.draft) for one in entries]
        drafted = DraftedFile(drafts, document.kept, document.unreviewed, words, document.unit)
        return FilledFile(kind, document.filled(translations), drafted, entries)

    def _save(self, filled: FilledFile, output: PathLike, is_reported: bool) -> DraftedFile:
        write_output(output, [filled.data], self.overwrite)
        if filled.translations and (is_reported if self.report is None else self.report):
            write_report(output, filled.drafted, filled.translations)
        return filled.drafted

    def translate_file(
        self, file: Lines, output: PathLike, existing: PathLike | None = None
    ) -> DraftedFile:
        kind = format_of(file)
        # Scripts translate single pages and texts in place, and into folders that they publish.
        is_scripted = kind in (HTML, TEXT)
        require_free_output(
            output, self.overwrite, [] if kind.reader or is_scripted else [file.name]
        )
        return self._save(self.fill(file, existing), output, not (kind.has_comments or is_scripted))

    def _translate_member(self, path: Path, output: Path, existing: Path | None) -> DraftedFile:
        require_free_output(output, self.overwrite)
        has_keys = existing and existing.is_file() and format_of(Lines(path)).can_complete
        filled = self.fill(Lines(path), existing if has_keys else None)
        return self._save(filled, output, not filled.kind.has_comments)

    def _copy(self, path: Path, output: Path) -> None:
        if self.overwrite or not output.exists():
            with path.open("rb") as original, atomic_file(output) as copy:
                shutil.copyfileobj(original, copy)

    def translate_folder(
        self, folder: Path, output: Path, existing: Path | None = None
    ) -> DraftedFolder:
        """Translate each document, copy all other files, and go on past any that fails."""
        require_plain_input(self.translator)
        paths = _members(folder, output, existing)
        done = DraftedFolder()
        for number, path in enumerate(paths, 1):
            name = path.relative_to(folder).as_posix()
            try:
                if _is_document(path):
                    log.info("%d of %d: %s", number, len(paths), name)
                    old = existing / name if existing else None
                    done.files[name] = self._translate_member(path, output / name, old)
                else:
                    self._copy(path, output / name)
                    done.copied.append(name)
            except (HieroError, OSError) as error:
                done.failures[name] = str(error)
                log.warning("%s", error)
        return done


def _members(folder: Path, output: Path, existing: Path | None) -> list[Path]:
    """List a folder's files. None may be where a translation will go."""
    for path in filter(None, [folder, existing, output if output.exists() else None]):
        if not path.is_dir():
            raise HieroError(f"{path} is no folder; a folder is translated into a folder")
    new = Path(os.path.realpath(output))
    is_inside = new.is_relative_to(folder.resolve()) and new != folder.resolve()
    paths = [
        path
        for path in files_in(folder)
        if not (
            path.name.endswith(REPORT_ENDING)
            or (is_inside and path.parent.resolve().is_relative_to(new))
        )
    ]
    inputs = set(map(os.path.realpath, paths))
    for path in paths:
        if (taken := os.path.realpath(output / path.relative_to(folder))) in inputs:
            raise HieroError(
                f"a translation would overwrite the input {taken}; choose another output"
            )
    if not paths:
        raise HieroError(f"{folder} holds no file to translate")
    return paths

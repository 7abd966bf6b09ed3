"""Office files: zip archives of XML parts. A part that does not change keeps its bytes."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from urllib.parse import unquote

from lxml import etree

from hiero.base.errors import HieroError
from hiero.base.lines import Lines
from hiero.formats.xml_files import Element, parse_part, stream_part

MAX_UNPACKED = 500_000_000  # bytes
_FAULTS = zipfile.BadZipFile, zlib.error, EOFError, KeyError, OSError, ValueError, RuntimeError


class Archive:
    """`kind` says what the file should be, as in "an xlsx spreadsheet"."""

    def __init__(self, file: Lines, kind: str) -> None:
        self.name, self._kind, self._roots = file.name, kind, dict[str, Element]()
        with self.naming_damage():
            self._zip = zipfile.ZipFile(io.BytesIO(file.all_bytes()))
        self._names = {name.lower(): name for name in self._zip.namelist()}
        if (size := sum(part.file_size for part in self._zip.infolist())) > MAX_UNPACKED:
            raise HieroError(
                f"{self.name} unpacks to {size / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED / 1e6:,.0f} MB; save it in several files, or a table as CSV"
            )
        if any(part.flag_bits & 1 for part in self._zip.infolist()):
            raise self.encrypted()

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._names

    def encrypted(self) -> HieroError:
        return HieroError(f"{self.name} is encrypted; save it without a password")

    def damaged(self) -> HieroError:
        cause = f"is not {self._kind}, or is cut short or damaged"
        return HieroError(f"{self.name} {cause}; save it again")

    @contextmanager
    def naming_damage(self) -> Iterator[None]:
        try:
            yield
        except (*_FAULTS, IndexError):
            raise self.damaged() from None

    def read(self, part: str) -> Element:
        with self.naming_damage():
            data = self._zip.read(self._names[part.lower()])
        return parse_part(f"{self.name}, part {part}", data)

    def edit(self, part: str) -> Element:
        """Parse a part, whose changes will be saved."""
        if part.lower() not in self._roots:
            self._roots[part.lower()] = self.read(part)
        return self._roots[part.lower()]

    def stream(self, part: str, name: str) -> Iterator[Element]:
        """The elements of one name in a part, each freed once it has been used."""
        with self.naming_damage(), self._zip.open(self._names[part.lower()]) as stream:
            yield from stream_part(f"{self.name}, part {part}", stream, name)

    def related(self, part: str = "") -> dict[str, tuple[str, str]]:
        """List the parts that one refers to in Office Open XML: by their ids, a kind and a name."""
        folder, name = posixpath.split(part)
        listing, found = posixpath.join(folder, "_rels", f"{name}.rels"), {}
        for one in self.read(listing).iter("{*}Relationship") if listing in self else ():
            target = posixpath.join("/", folder, unquote(one.get("Target", "")))
            if (path := posixpath.normpath(target).lstrip("/")) in self:
                found[one.get("Id", "")] = one.get("Type", "").rpartition("/")[2], path
        return found

    def main_part(self) -> str:
        with self.naming_damage():
            return dict(self.related().values())["officeDocument"]

    def saved(self) -> bytes:
        """Pack the parts again, in their order and with their kinds of compression."""
        data = io.BytesIO()
        with self.naming_damage(), zipfile.ZipFile(data, "w") as archive:
            for part in self._zip.infolist():
                own = zipfile.ZipInfo(part.filename, part.date_time)
                own.compress_type, own.external_attr = part.compress_type, part.external_attr
                if (root := self._roots.get(part.filename.lower())) is None:
                    archive.writestr(own, self._zip.read(part))
                    continue
                tree = root.getroottree()
                alone = tree.docinfo.standalone or None
                archive.writestr(
                    own,
                    etree.tostring(tree, encoding="UTF-8", xml_declaration=True, standalone=alone),  # type: ignore[arg-type]
                )
        return data.getvalue()

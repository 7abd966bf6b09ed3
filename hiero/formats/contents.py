"""What the reader of a format finds in a file."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from hiero.formats.inline import RichText
from hiero.text.languages import LanguagePair
from hiero.text.segments.matches import NO_CONTEXT, Context

# The keys of texts whose language the file does not name.
SOURCE, TARGET = "<source>", "<target>"


class Reading(NamedTuple):
    """How the user has asked for a file to be read."""

    languages: LanguagePair = (None, None)
    columns: str | None = None  # of a table, as in "B,C"
    terms: bool = False  # whether the file is a glossary


class Entry(NamedTuple):
    line: int
    texts: dict[str, RichText]  # by the code of their language
    context: Context = NO_CONTEXT
    date: int = 0  # of its last change, as 20301231; 0 if it is not known


def date_in(text: str | None) -> int:
    """Read the date that begins a time stamp, such as TMX's or PO's, for an `Entry`."""
    found = re.match(r"(\d{4})-?(\d\d)-?(\d\d)", text or "", re.ASCII)
    return int("".join(found.groups())) if found else 0


@dataclass
class Contents:
    name: str
    languages: list[str] = field(default_factory=list)  # every key of the entries' texts
    source: str | None = None  # the one that the file calls its source
    entries: list[Entry] = field(default_factory=list)
    # The lines of the entries that are not used, by what those are called.
    skipped: dict[str, list[int]] = field(default_factory=lambda: defaultdict(list))
    keeps_empty: bool = False  # whether a pair with an empty side is a fault, for others to report
    lists_synonyms: bool = False  # whether each line of a text is a term by itself

    def add(
        self, line: int, texts: dict[str, RichText], context: Context = NO_CONTEXT, date: int = 0
    ) -> None:
        self.entries.append(Entry(line, texts, context, date))
        self.languages += [code for code in texts if code not in self.languages]

"""gettext's catalogues: PO, POT and MO files, parsed by translate-toolkit."""

import gettext
import re
import struct
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from itertools import chain, repeat, zip_longest
from operator import itemgetter
from typing import Any, NamedTuple

from hiero.base.errors import HieroError, error_at
from hiero.base.lines import Lines, with_line_ends
from hiero.formats.contents import SOURCE, TARGET, Contents, Reading, date_in
from hiero.formats.po.directives import unquoted
from hiero.text.languages import LanguagePair, normal_code
from hiero.text.raw.verbatim import placeholders
from hiero.text.segments.matches import Context

ESCAPES = {"a": "\a", "b": "\b", "f": "\f", "n": "\n", "r": "\r", "t": "\t", "v": "\v"}
_ESCAPE = re.compile(rb"\\(?:([0-7]{1,3})|x([0-9a-fA-F]{1,2})|(.))")
_STRING = re.compile(r'"(?:[^"\\]|\\.)*+"')
_KEYWORD = re.compile(r"(?:msgctxt|msgid_plural|msgid|msgstr(?:\s*\[\s*\d{1,2}\s*\])?)?\s*")
_DOMAIN = re.compile(r'domain\s*"[^"]*"')
_CREDITS = (
    "translator-credits",
    "translator_credits",
    "NAME OF TRANSLATORS",
    "EMAIL OF TRANSLATORS",
)
_LATIN_1 = {0xDC00 + byte: byte for byte in range(128, 256)}
_MOST_FORMS = 12


class Message(NamedTuple):
    line: int  # of its msgid; in an MO file, its number
    source: str
    plural: str | None
    targets: list[str]  # one for each plural form
    flags: frozenset[str] = frozenset()
    context: str = ""

    @property
    def awaits_review(self) -> bool:
        return "fuzzy" in self.flags and any(self.targets)

    @property
    def names_translators(self) -> bool:
        """Whether it is where GNOME and KDE let translators put their own names."""
        return self.source in _CREDITS or self.context in _CREDITS


class PluralForms(NamedTuple):
    size: int
    singular: int | None  # the form for n = 1; None if there is only one form
    only_one: bool  # whether no other n takes that form


@dataclass
class Catalogue:
    name: str
    header: Message | None = None
    messages: list[Message] = field(default_factory=list)
    obsolete: list[int] = field(default_factory=list)  # their lines

    def add(self, message: Message, has_context: bool) -> None:
        if message.source or has_context or self.header:
            self.messages.append(message)
        else:
            self.header = message

    def header_field(self, name: str) -> str:
        found = re.search(f"^{name}:(.*)", self.header.targets[0] if self.header else "", re.M)
        return found[1].strip() if found else ""

    @property
    def languages(self) -> LanguagePair:
        source, target = map(self.header_field, ("X-Source-Language", "Language"))
        return normal_code(source), normal_code(target)

    @property
    def plural_rule(self) -> str | None:
        """The header's Plural-Forms; None if it has none, or only a template's."""
        rule = self.header_field("Plural-Forms")
        return rule if rule and "INTEGER" not in rule else None

    def plural_forms(self, rule: str) -> PluralForms:
        size, formula = re.search(r"nplurals\s*=\s*(\d+)", rule), re.search(r"l\s*=([^;]+)", rule)
        try:
            if not (size and formula and 0 < int(size[1]) <= _MOST_FORMS):
                raise ValueError(rule)
            forms = list(map(gettext.c2py(formula[1].strip()), range(1000)))
            if not all(0 <= form < int(size[1]) for form in forms):
                raise ValueError(rule)
        except (ValueError, ZeroDivisionError):
            cause = "its header's Plural-Forms is not valid; copy one from a file of that language"
            raise error_at(self.name, self.header.line if self.header else 1, cause) from None
        return PluralForms(
            int(size[1]), forms[1] if int(size[1]) > 1 else None, forms.count(forms[1]) == 1
        )


def _toolkit(name: str) -> Any:
    try:
        from translate.storage import mo, pypo
    except ImportError:
        raise HieroError(
            f"{name} is a gettext file, which needs translate-toolkit: pip install 'hiero-mt[po]'"
        ) from None
    return pypo.pofile, mo.mofile


def _unescaped_byte(match: re.Match[bytes]) -> bytes:
    if match[3]:
        return ESCAPES.get(match[3].decode("latin-1"), "").encode() or match[3]
    return bytes([int(match[1], 8) % 256 if match[1] else int(match[2], 16)])


def _unquoted(strings: Iterable[str]) -> str:
    """Join and unescape quoted strings. The toolkit's own function knows only some C escapes."""
    text = "".join(string[1:-1] for string in strings)
    if "\\" not in text:
        return text
    data = _ESCAPE.sub(_unescaped_byte, text.encode()).replace(b"\0", b"")
    # Numbered bytes that are no UTF-8 are taken for Latin-1.
    return data.decode(errors="surrogateescape").translate(_LATIN_1)


def _broken(name: str, line: int, how: str) -> HieroError:
    return error_at(name, line, f"this is not a valid PO file: {how}; mend it, or export it again")


def _statements(name: str, lines: list[str]) -> Iterator[str]:
    """The lines without comments. The toolkit would misread or overlook the faults found here."""
    last, last_line, is_bare = "msgstr", 0, False
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith("#") or not line or _DOMAIN.fullmatch(line):
            yield "\n"
            continue
        keyword = _KEYWORD.match(line)
        assert keyword
        word, strings = "".join(keyword[0].split()), _STRING.findall(line)
        if _STRING.sub("", line[keyword.end() :]).strip():
            raise _broken(name, number, "expected a keyword or one whole string in quotes")
        if is_bare and word:
            break
        if (last, word) == ("msgid_plural", "msgstr"):
            raise _broken(name, number, "an entry with a plural needs msgstr[0]")
        last, last_line = (word, number) if word else (last, last_line)
        is_bare = not strings  # its strings may follow on the next line
        yield f'{word} "{"".join(string[1:-1] for string in strings)}"\n'.lstrip()
    if is_bare:
        raise _broken(name, last_line, "expected a string in quotes after this keyword")
    if not last.startswith("msgstr"):
        raise _broken(name, last_line, "this entry has no msgstr")


def declare_charset(file: Lines) -> None:
    if declared := re.search(r'"Content-Type[^"]*charset= *([\w.:-]+)', file.sample()):
        file.declare(declared[1])


def _entry_starts(lines: list[str]) -> Iterator[tuple[int, frozenset[str] | None]]:
    """The line of each msgid, with its entry's flags; or with None, if that is obsolete."""
    flags: list[str] = []
    for number, line in enumerate(map(str.strip, lines), 1):
        if line.startswith(("#,", "#=")):
            flags += re.findall(r"[\w+-]+", line)
        elif start := re.match(r'(#~\s*)?msgid\s*("|$)', line):
            yield number, None if start[1] else frozenset(flags)
            flags = []


def parse_po(name: str, lines: list[str]) -> Catalogue:
    # The text has been decoded already. An entry before its header hides its charset.
    text = 'msgid ""\nmsgstr ""\n' + "".join(_statements(name, lines))
    try:
        units = _toolkit(name)[0].parsestring(text.encode()).units[1:]
    except ValueError as error:
        place = re.search(r"on line (\d+)", str(error))
        raise _broken(
            name,
            int(place[1]) - 2 if place else 1,
            "this is out of place, or a msgstr before it is missing",
        ) from None
    starts = list(_entry_starts(lines))
    catalogue = Catalogue(name, obsolete=[line for line, flags in starts if flags is None])
    live = ((line, flags) for line, flags in starts if flags is not None)
    for (line, flags), unit in zip_longest(live, units):
        if unit is None or not (forms := unit.msgstr):
            raise _broken(name, line, "this entry has no msgstr")
        forms = [forms.get(at, []) for at in range(max(forms) + 1)] if unit.hasplural() else [forms]
        plural = _unquoted(unit.msgid_plural) if unit.msgid_plural else None
        targets, context = list(map(_unquoted, forms)), _unquoted(unit.msgctxt)
        message = Message(line, _unquoted(unit.msgid), plural, targets, flags, context)
        catalogue.add(message, bool(unit.msgctxt or unit.msgidcomments))
    return catalogue


def _parse_mo(file: Lines) -> Catalogue:
    catalogue, data = Catalogue(file.name), file.all_bytes()
    store = _toolkit(file.name)[1]
    try:
        order, _, _, count, keys, values, *_ = store.parse_header(data)
        places = data[keys : keys + 8 * count] + data[values : values + 8 * count]
        # The toolkit would read a file that is cut short without a word.
        if any(sum(place) >= len(data) for place in struct.iter_unpack(f"{order}II", places)):
            raise ValueError(file.name)
        units = store.parsestring(data).units
    except Exception:  # the toolkit has no one kind of error
        raise HieroError(
            f"{file.name} is an MO file that is cut short or damaged; use its PO file"
        ) from None
    for number, unit in enumerate(units):
        source, *plural = map(str, unit.source.strings)
        targets = list(map(str, unit.target.strings))
        context = "".join(unit.msgctxt or ())
        message = Message(number, source, next(iter(plural), None), targets, context=context)
        catalogue.add(message, unit.msgctxt)
    return catalogue


def sources_of(message: Message, forms: PluralForms | None) -> list[str]:
    """The source of each plural form. `One file` will not do for one that also serves 21, or 0."""
    if message.plural is None or forms is None:
        return [message.source]
    fits = forms.only_one or placeholders(message.source) >= placeholders(message.plural)
    singular = forms.singular if fits else None
    return [message.source if form == singular else message.plural for form in range(forms.size)]


def _pairs(message: Message, forms: PluralForms) -> list[tuple[str, str, int | None]]:
    """List each translation with its source and its plural form. The singular may have two."""
    if message.plural is None:
        return [(message.source, message.targets[0], None)]
    sources = chain(sources_of(message, forms), repeat(message.plural))
    pairs = [
        (source, text, at)
        for source, (at, text) in zip(sources, enumerate(message.targets), strict=False)
    ]
    singular = [(message.source, text, at) for _, text, at in pairs if at == (forms.singular or 0)]
    found = sorted((pair for pair in dict.fromkeys(singular + pairs) if pair[1]), key=itemgetter(2))
    return [*found] or [(message.source, "", None)]


def _contents(catalogue: Catalogue) -> list[Contents]:
    source, target = catalogue.languages
    codes = [source if source and source != target else SOURCE, target or TARGET]
    contents, rule = Contents(catalogue.name, codes, codes[0]), catalogue.plural_rule
    has_plurals = any(message.plural for message in catalogue.messages)
    forms = catalogue.plural_forms(rule) if rule and has_plurals else PluralForms(2, 0, True)
    date = date_in(catalogue.header_field("PO-Revision-Date"))
    contents.skipped["obsolete entries"] = catalogue.obsolete
    for message in catalogue.messages:
        if message.awaits_review:
            contents.skipped["fuzzy entries"].append(message.line)
            continue
        for *pair, form in () if message.names_translators else _pairs(message, forms):
            texts = {
                code: unquoted(one, message.flags) for code, one in zip(codes, pair, strict=True)
            }
            contents.add(message.line, texts, Context(message.context, form), date)
    return [contents]


def read_po(file: Lines, reading: Reading) -> list[Contents]:
    declare_charset(file)
    return _contents(parse_po(file.name, with_line_ends("".join(file.texts()))))


def read_mo(file: Lines, reading: Reading) -> list[Contents]:
    return _contents(_parse_mo(file))

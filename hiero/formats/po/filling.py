"""Filling in a PO or POT file. Only the lines of the entries that get a translation change."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from hiero.base.lines import Lines, with_line_ends
from hiero.formats.passages import Drafter, FilledDocument, Passage, PassageTranslation, review_note
from hiero.formats.po.directives import directives
from hiero.formats.po.reading import (
    ESCAPES,
    Catalogue,
    Message,
    PluralForms,
    declare_charset,
    parse_po,
)
from hiero.text.languages import LanguagePair, plural_rule
from hiero.text.raw.verbatim import find_verbatim
from hiero.text.segments.segment import PLACEHOLDER

_NOTE = "# hiero-mt: "
_ESCAPED = str.maketrans(
    {chr(code): f"\\{code:03o}" for code in range(32)}
    | {letter: f"\\{name}" for name, letter in ESCAPES.items()}
    | {"\\": "\\\\", '"': '\\"'}
)


def _statement(keyword: str, text: str) -> list[str]:
    strings = [f'"{line.translate(_ESCAPED)}"' for line in re.findall(r"[^\n]*\n|[^\n]+", text)]
    return [f"{keyword} {strings[0]}"] if len(strings) == 1 else [f'{keyword} ""', *strings]


class _Editor:
    """Changes lines in their places, so that the numbers of the others stay valid."""

    def __init__(self, lines: list[str]) -> None:
        self._lines, self._stripped = list(lines), [line.strip() for line in lines]
        self._end = next((line[len(line.rstrip("\r\n")) :] for line in lines), "") or "\n"

    @property
    def text(self) -> str:
        return "".join(self._lines)

    def _joined(self, lines: Sequence[str]) -> str:
        return "".join(line + self._end for line in lines)

    def insert(self, place: int, lines: Sequence[str]) -> None:
        self._lines[place] = self._joined(lines) + self._lines[place]

    def _statements(self, message: Message) -> list[list[int]]:
        """The places of the lines of each of a message's msgstr statements."""
        found: list[list[int]] = []
        for place in range(message.line, len(self._lines)):
            line = self._stripped[place]
            if line.startswith("msgstr"):
                found.append([place])
            elif found and line.startswith('"'):
                found[-1].append(place)
            elif found and line:
                break
        return found

    def set_targets(self, message: Message, texts: dict[int, str], count: int) -> None:
        """Write a message's `count` forms. Those that are not in `texts` stay as they are."""
        statements = self._statements(message)
        old = {}
        for places in statements:
            index = re.match(r"msgstr(?:\[(\d+)\])?", self._stripped[places[0]])
            assert index
            old[int(index[1] or 0)] = [self._lines[place].rstrip("\r\n") for place in places]
            for place in places:
                self._lines[place] = ""
        lines = []
        for form in range(count):
            keyword = "msgstr" if message.plural is None else f"msgstr[{form}]"
            lines += _statement(keyword, texts[form]) if form in texts else old.get(form, [])
        self.insert(statements[0][0], lines)

    def _head(self, message: Message) -> tuple[int, int]:
        """Where a message's comments begin, and where its msgctxt or its msgid does."""
        start = place = message.line - 1
        while place and (not (line := self._stripped[place - 1]) or line.startswith('"')):
            place -= 1
        start = place - 1 if place and self._stripped[place - 1].startswith("msgctxt") else start
        first = start
        while first and re.match("#(?!~)|$", self._stripped[first - 1]):
            first -= 1
        return first, start

    def mark_for_review(self, message: Message, note: str) -> None:
        """Flag a message as fuzzy, and give it our note in place of an earlier one.

        gettext's order is: a translator's comments, the program's, flags, earlier sources.
        """
        first, start = self._head(message)
        comments = {place: self._stripped[place] for place in range(first, start)}
        flags = next((place for place, line in comments.items() if line.startswith("#,")), None)
        if "fuzzy" not in message.flags and flags is not None:
            self._lines[flags] = self._lines[flags].replace("#,", "#, fuzzy,", 1)
        elif "fuzzy" not in message.flags:
            earlier = (place for place, line in comments.items() if line.startswith("#|"))
            self.insert(next(earlier, start), ["#, fuzzy"])
        for place in (place for place, line in comments.items() if line.startswith(_NOTE)):
            self._lines[place] = ""
        others = (place for place, line in comments.items() if line[1:2] in tuple(".:,|="))
        self.insert(next(others, start), [_NOTE + " ".join(note.split())])


def _placeholders(text: str) -> set[str]:
    return {text[span.start : span.end] for span in find_verbatim(text) if span.kind == PLACEHOLDER}


def _sources(message: Message, forms: PluralForms | None) -> list[str]:
    """The source of each plural form. `One file` will not do for one that also serves 21, or 0."""
    if message.plural is None or forms is None:
        return [message.source]
    fits = forms.only_one or _placeholders(message.source) >= _placeholders(message.plural)
    singular = forms.singular if fits else None
    return [message.source if form == singular else message.plural for form in range(forms.size)]


def _missing(message: Message, forms: PluralForms | None) -> dict[int, Passage]:
    def passage(source: str) -> Passage:
        wanted = directives(source, message.flags)
        return Passage(message.line, source, lambda text: directives(text, message.flags) == wanted)

    return {
        form: passage(source)
        for form, source in enumerate(_sources(message, forms))
        if source and not "".join(message.targets[form : form + 1])
    }


def _with_field(header: str, name: str, value: str) -> str:
    line = f"{name}: {value}"
    changed, count = re.subn(f"^{name}:.*", lambda _: line, header, flags=re.M)
    return changed if count else "".join(f"{one}\n" for one in [*header.splitlines(), line])


def _header_fields(
    catalogue: Catalogue, language: str | None, rule: str | None, charset: str | None
) -> Iterator[tuple[str, str]]:
    """The header fields that a template lacks, or that gettext needs for the new translations."""
    if language and not catalogue.header_field("Language"):
        yield "Language", language.replace("-", "_")
    if rule and not catalogue.plural_rule:
        yield "Plural-Forms", rule
    if charset:
        yield "Content-Type", f"text/plain; charset={charset}"


def _update_header(editor: _Editor, catalogue: Catalogue, fields: list[tuple[str, str]]) -> None:
    header = catalogue.header.targets[0] if catalogue.header else ""
    for name, value in fields:
        header = _with_field(header, name, value)
    if fields and catalogue.header:
        editor.set_targets(catalogue.header, {0: header}, 1)
    elif fields:
        editor.insert(0, ['msgid ""', *_statement("msgstr", header), ""])


def _encoding(catalogue: Catalogue, text: str) -> tuple[str, str | None]:
    """The encoding to write the file in, and a charset for its header if that names another."""
    declared = re.search(r"charset= *([\w.:-]+)", catalogue.header_field("Content-Type"))
    charset = declared[1] if declared else "CHARSET"
    try:
        text.encode(charset)
        return charset, None
    except (LookupError, ValueError):
        return "utf-8", "UTF-8"


def fill_po(file: Lines, drafter: Drafter, languages: LanguagePair) -> FilledDocument:
    declare_charset(file)
    lines = with_line_ends("".join(file.texts()))
    catalogue, editor = parse_po(file.name, lines), _Editor(lines)
    language, rule = catalogue.languages[1] or languages[1], None
    if any(message.plural is not None for message in catalogue.messages):
        rule = catalogue.plural_rule or plural_rule(language)
    forms = catalogue.plural_forms(rule) if rule else None
    work = [(one, missing) for one in catalogue.messages if (missing := _missing(one, forms))]
    results = iter(drafter.translate([one for _, missing in work for one in missing.values()]))
    drafts = []
    for message, missing in work:
        own: list[PassageTranslation] = list(islice(results, len(missing)))
        texts = {form: one.draft.text for form, one in zip(missing, own, strict=True)}
        kept = [form + 1 for form, text in enumerate(message.targets) if text]
        editor.set_targets(message, texts, max([len(_sources(message, forms)), *kept]))
        editor.mark_for_review(message, review_note([one.draft for one in own]))
        drafts.append((message.line, min((one.draft for one in own), key=lambda d: d.confidence)))
    header_texts = catalogue.header.targets if catalogue.header else []
    encoding, charset = _encoding(catalogue, editor.text + "".join(header_texts))
    if work:
        _update_header(editor, catalogue, list(_header_fields(catalogue, language, rule, charset)))
    kept_count = len(catalogue.messages) - len(work)
    return FilledDocument(editor.text.encode(encoding), drafts, kept_count, catalogue.languages)

"""Filling in a PO or POT file. Only the lines of the entries that get a translation change."""

import re
from collections.abc import Iterator, Sequence

from hiero.base.lines import Lines, with_line_ends
from hiero.formats.inline import STAND_IN, text_of
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, review_notes
from hiero.formats.po.directives import directives, quoted, unquoted
from hiero.formats.po.reading import (
    ESCAPES,
    Catalogue,
    Message,
    PluralForms,
    declare_charset,
    parse_po,
    sources_of,
)
from hiero.text.languages import plural_rule
from hiero.text.segments.matches import Context

_NOTE, _REPLACED = "# hiero-mt: ", "# replaced by hiero-mt: "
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
            index = re.match(r"msgstr\s*(?:\[\s*(\d+))?", self._stripped[places[0]])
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

    def mark_reviewed(self, message: Message) -> None:
        """Take away a message's fuzzy flag, its earlier source and our notes."""
        for place in range(*self._head(message)):
            line = self._stripped[place]
            flags = [flag for flag in map(str.strip, line[2:].split(",")) if flag != "fuzzy"]
            if line.startswith((_NOTE, "#|")):
                self._lines[place] = ""
            elif line.startswith("#,") and "fuzzy" in message.flags:
                self._lines[place] = self._joined([", ".join(["#", *flags])] * any(flags))

    def mark_for_review(self, message: Message, notes: list[str], added: list[str]) -> None:
        """Flag a message as fuzzy, give it our notes in place of earlier ones, and add comments.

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
        self.insert(
            next(others, start), [*added, *(_NOTE + " ".join(note.split()) for note in notes)]
        )


def _passage(message: Message, forms: PluralForms | None, form: int, source: str) -> Passage:
    """Make a form's passage. If it serves only n = 1, any of the plural's directives will do."""
    pieces, plural = unquoted(source, message.flags), message.plural
    wanted = directives(text_of(pieces), message.flags)
    is_one = bool(plural and forms and forms.only_one and form == forms.singular)

    def accepts(text: str) -> bool:
        found = directives(
            text if isinstance(pieces, str) else STAND_IN.sub("", text), message.flags
        )
        return found == wanted or (
            is_one and found.are_among(directives(plural or "", message.flags))
        )

    context = Context(message.context, None if plural is None else form)
    return Passage(message.line, pieces, accepts, context)


def _missing(message: Message, forms: PluralForms | None, redo: bool) -> dict[int, Passage]:
    return {
        form: _passage(message, forms, form, source)
        for form, source in enumerate(sources_of(message, forms))
        if source
        and ((redo and message.awaits_review) or not "".join(message.targets[form : form + 1]))
    }


def _replaced(message: Message, texts: dict[int, str]) -> list[str]:
    """Make a comment of each translation that a new one takes the place of."""
    return [
        f'{_REPLACED}{f"[{form}] " * (message.plural is not None)}"{old.translate(_ESCAPED)}"'
        for form, old in enumerate(message.targets)
        if old and texts.get(form, old) != old
    ]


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


class PoFile(Document):
    def __init__(self, file: Lines, filling: Filling) -> None:
        declare_charset(file)
        lines = with_line_ends("".join(file.texts()))
        catalogue = self._catalogue = parse_po(file.name, lines)
        self._editor, self._rule = _Editor(lines), None
        self._language = catalogue.languages[1] or filling.languages[1]
        if any(message.plural is not None for message in catalogue.messages):
            self._rule = catalogue.plural_rule or plural_rule(self._language)
        self._forms = catalogue.plural_forms(self._rule) if self._rule else None
        messages = [one for one in catalogue.messages if not one.names_translators]
        found = ((one, _missing(one, self._forms, filling.redo)) for one in messages)
        self._work = [(message, missing) for message, missing in found if missing]
        self.passages = [one for _, missing in self._work for one in missing.values()]
        self.languages, self.kept = catalogue.languages, len(catalogue.messages) - len(self._work)
        self.unreviewed = 0 if filling.redo else sum(one.awaits_review for one in messages)

    def _by_message(
        self, translations: Sequence[PassageTranslation]
    ) -> Iterator[tuple[Message, dict[int, PassageTranslation]]]:
        results = iter(translations)
        for message, missing in self._work:
            yield message, dict(zip(missing, results, strict=False))

    def entries(self, translations: Sequence[PassageTranslation]) -> list[PassageTranslation]:
        """A plural's least sure form stands for it."""
        groups = (own.values() for _, own in self._by_message(translations))
        return [min(group, key=lambda one: one.draft.confidence) for group in groups]

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        editor, catalogue = self._editor, self._catalogue
        for message, own in self._by_message(translations):
            texts = {form: quoted(one.pieces, message.flags) for form, one in own.items()}
            kept = [form + 1 for form, text in enumerate(message.targets) if text]
            editor.set_targets(message, texts, max([len(sources_of(message, self._forms)), *kept]))
            # A fuzzy message may have other forms, which nobody has seen here.
            is_seen = (
                len(own) == len(sources_of(message, self._forms)) or "fuzzy" not in message.flags
            )
            if is_seen and all(one.is_reviewed for one in own.values()):
                editor.mark_reviewed(message)
            else:
                notes = review_notes([one.draft for one in own.values()])
                editor.mark_for_review(message, notes, _replaced(message, texts))
        header_texts = catalogue.header.targets if catalogue.header else []
        encoding, charset = _encoding(catalogue, editor.text + "".join(header_texts))
        if self._work:
            fields = _header_fields(catalogue, self._language, self._rule, charset)
            _update_header(editor, catalogue, list(fields))
        return editor.text.encode(encoding)

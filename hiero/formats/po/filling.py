"""Filling in a PO or POT file. Only the lines of the entries that get a translation change."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice

from hiero.base.lines import Lines, with_line_ends
from hiero.formats.passages import (
    Drafter,
    FilledDocument,
    Passage,
    PassageTranslation,
    review_notes,
)
from hiero.formats.po.directives import directives
from hiero.formats.po.reading import (
    ESCAPES,
    Catalogue,
    Message,
    PluralForms,
    declare_charset,
    parse_po,
    sources_of,
)
from hiero.text.languages import LanguagePair, plural_rule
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
    wanted, plural = directives(source, message.flags), message.plural
    is_one = bool(plural and forms and forms.only_one and form == forms.singular)

    def accepts(text: str) -> bool:
        found = directives(text, message.flags)
        return found == wanted or (
            is_one and found.are_among(directives(plural or "", message.flags))
        )

    context = Context(message.context, None if plural is None else form)
    return Passage(message.line, source, accepts, context)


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


def fill_po(
    file: Lines, drafter: Drafter, languages: LanguagePair, redo: bool = False
) -> FilledDocument:
    declare_charset(file)
    lines = with_line_ends("".join(file.texts()))
    catalogue, editor = parse_po(file.name, lines), _Editor(lines)
    language, rule = catalogue.languages[1] or languages[1], None
    if any(message.plural is not None for message in catalogue.messages):
        rule = catalogue.plural_rule or plural_rule(language)
    forms = catalogue.plural_forms(rule) if rule else None
    work = [(one, missing) for one in catalogue.messages if (missing := _missing(one, forms, redo))]
    results = iter(drafter.translate([one for _, missing in work for one in missing.values()]))
    drafts = []
    for message, missing in work:
        own: list[PassageTranslation] = list(islice(results, len(missing)))
        texts = {form: one.draft.text for form, one in zip(missing, own, strict=True)}
        kept = [form + 1 for form, text in enumerate(message.targets) if text]
        editor.set_targets(message, texts, max([len(sources_of(message, forms)), *kept]))
        notes = review_notes([one.draft for one in own])
        editor.mark_for_review(message, notes, _replaced(message, texts))
        drafts.append((message.line, min((one.draft for one in own), key=lambda d: d.confidence)))
    header_texts = catalogue.header.targets if catalogue.header else []
    encoding, charset = _encoding(catalogue, editor.text + "".join(header_texts))
    if work:
        _update_header(editor, catalogue, list(_header_fields(catalogue, language, rule, charset)))
    kept_count = len(catalogue.messages) - len(work)
    unreviewed = 0 if redo else sum(message.awaits_review for message in catalogue.messages)
    data = editor.text.encode(encoding)
    return FilledDocument(data, drafts, kept_count, catalogue.languages, unreviewed)

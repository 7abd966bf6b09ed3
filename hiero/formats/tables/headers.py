"""Recognising a table's header row, and what each of its cells says of its column."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from hiero.formats.contents import SOURCE, TARGET
from hiero.formats.tables.rows import Row
from hiero.text.languages import (
    LanguagePair,
    code_of_name,
    code_of_own_name,
    is_known_code,
    normal_code,
    same_language,
)

_HIGHEST = 10  # rows; a header may have titles above it
_ROLES = {
    SOURCE: """source src original msgid term quelle quelltext ausgangstext quellsprache
        ausgangssprache begriff origen origem origine bron оригинал 原文""",
    TARGET: """target tgt trg translation translated msgstr ziel zieltext zielsprache übersetzung
        cible traduction destino traducción tradução traduzione vertaling перевод 译文 訳文""",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_FILLERS = frozenset(["text", "sentence", "segment", "string", "phrase"])
_OF_LANGUAGE = frozenset(["language", "lang", "locale"])
_CODE = re.compile(r"[A-Za-z]{2,3}(?:[-_](?:[A-Za-z]{2}|[A-Za-z]{4}|\d{3})){0,2}")


class _Heading(NamedTuple):
    """What a cell such as `Source text (en)` says of its column."""

    language: str | None = None
    role: str | None = None
    is_weak: bool = False  # as `Source language` is, or a bare code, which may be a short word


class Header(NamedTuple):
    place: int  # among the rows
    columns: dict[str, int]  # by their languages or roles, with the source's first


def _language(text: str, asked: LanguagePair) -> str | None:
    if text.lower() == "id" and "id" not in asked:  # much more often an id than Indonesian
        return None
    if _CODE.fullmatch(text) and (text in asked or is_known_code(text)):
        return normal_code(text)
    return code_of_name(text, asked)


def _heading(cell: str, asked: LanguagePair) -> _Heading:
    if not 0 < len(cell := cell.strip().strip("*:")) <= 40:
        return _Heading()
    if language := _language(cell, asked):
        is_asked = any(same_language(language, code) for code in asked)
        if len(cell) > 3 or not _CODE.fullmatch(cell) or is_asked:
            return _Heading(language)
        return _Heading() if cell.istitle() else _Heading(language, is_weak=True)  # No, So
    label, aside = [*re.split(r"[(\[]| - ", cell, maxsplit=1), ""][:2]
    words, aside = re.findall(r"[^\s_:/]+", label.lower()), aside.strip(")] ")
    role = next((_ROLE_OF[word] for word in reversed(words) if word in _ROLE_OF), None)
    name = " ".join(word for word in words if word not in (*_ROLE_OF, *_FILLERS, *_OF_LANGUAGE))
    if not name:
        is_weak = not _OF_LANGUAGE.isdisjoint(words)
        return _Heading(_language(aside, asked), role, is_weak) if role else _Heading()
    if not (language := _language(name, asked)) or (len(name) < 4 and not role and aside):
        return _Heading()
    if re.fullmatch("[A-Z]{2}", aside) and not same_language(aside, language):
        return _Heading(normal_code(f"{language}-{aside}"), role)
    return _Heading(normal_code(aside) if same_language(aside, language) else language, role)


def _headings(row: Row, asked: LanguagePair) -> list[_Heading]:
    """Read each cell of a row as a heading.

    Beside one language's name, another may well be written in its own language.
    """
    headings = [_heading(cell, asked) for cell in row.cells]
    if all(asked) or sum(bool(one.language) and not one.is_weak for one in headings) != 1:
        return headings
    pairs = zip(headings, row.cells, strict=True)
    return [one if any(one) else _Heading(code_of_own_name(cell)) for one, cell in pairs]


def _by_roles(headings: Sequence[_Heading]) -> dict[str, int]:
    """The source's column and the target's. One of them may be named by its language alone."""
    ordered = sorted(enumerate(headings), key=lambda column: column[1].is_weak)
    found = [next((one for one in ordered if one[1].role == role), None) for role in _ROLES]
    others = [one for one in ordered if one[1].language and not (one[1].role or one[1].is_weak)]
    if len(others) == 1 and not any(one and one[1].is_weak for one in found) and any(found):
        found = [one or others[0] for one in found]
    source, target = found
    if not (source and target):
        return {}
    if source[1].language == target[1].language:
        return {SOURCE: source[0], TARGET: target[0]}
    return {source[1].language or SOURCE: source[0], target[1].language or TARGET: target[0]}


def _by_languages(headings: Sequence[_Heading], with_weak: bool) -> dict[str, int]:
    columns: dict[str, int] = {}
    for column, heading in enumerate(headings):
        if heading.language and (with_weak or not heading.is_weak):
            columns.setdefault(heading.language, column)
    return columns if len(columns) > 1 else {}


def _columns(headings: Sequence[_Heading], asked: LanguagePair, stands_out: bool) -> dict[str, int]:
    """The columns that a row's headings name, by language or role; empty if it is no header.

    Two languages' names are no translation of each other, but roles and codes may be.
    """
    roles = _by_roles(headings)
    if roles and (stands_out or not {SOURCE, TARGET} & set(roles)):
        return roles
    return _by_languages(headings, False) or _by_languages(headings, stands_out and not all(asked))


def _is_data(rows: Sequence[Row], header: Header) -> bool:
    """Whether a seeming header is a row of data: some programs name the languages in every row."""
    near = rows[max(header.place - 1, 0) : header.place + 2]
    own, *others = (
        {row.cell(at) for at in header.columns.values()} for row in (rows[header.place], *near)
    )
    return others.count(own) > 1 and rows[header.place].filled > len(own)


def find_header(rows: Sequence[Row], asked: LanguagePair) -> Header | None:
    """Find the last top row that can be a header, since facts above it may name languages too."""
    headers: list[Header] = []
    widest = 1
    for place, row in enumerate(rows[:_HIGHEST]):
        follows_gap = place > 0 and row.line > rows[place - 1].line + 1
        stands_out, widest = row.filled > widest or follows_gap, max(widest, row.filled)
        may_be_one = row.filled > 1 and (stands_out or not headers)
        if may_be_one and (columns := _columns(_headings(row, asked), asked, stands_out)):
            headers.append(Header(place, columns))
    return next((header for header in reversed(headers) if not _is_data(rows, header)), None)


def names_a_text(cell: str, asked: LanguagePair) -> bool:
    """Whether a cell is surely the heading of a language, or of a source or a target."""
    heading = _heading(cell, asked)
    return bool(heading.language or heading.role) and not heading.is_weak


def find_lone_source(rows: Sequence[Row], asked: LanguagePair) -> Header | None:
    """Find a first row that names the source's column, whether or not it names the target's."""
    for column, cell in enumerate(rows[0].cells):
        heading = _heading(cell, asked)
        is_plain = cell.strip().lower() in _FILLERS | {"value"}
        if is_plain or heading.role == SOURCE or same_language(heading.language, asked[0]):
            return Header(0, {SOURCE: column})
    return None

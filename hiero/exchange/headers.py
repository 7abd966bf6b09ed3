"""Recognising a table's header row, and what each of its cells says of its column."""

import re
from collections.abc import Sequence

from hiero.exchange.contents import SOURCE, TARGET
from hiero.exchange.rows import Row
from hiero.languages import LanguagePair, code_of_name, is_known_code, normal_code, same_language

_HIGHEST = 10  # rows; a header may have titles above it
_ROLES = {
    SOURCE: """source src original msgid term quelle quelltext ausgangstext quellsprache
        ausgangssprache begriff origen origem origine bron оригинал 原文""",
    TARGET: """target tgt trg translation translated msgstr ziel zieltext zielsprache übersetzung
        cible traduction destino traducción tradução traduzione vertaling перевод 译文 訳文""",
}
_ROLE_OF = {word: role for role, words in _ROLES.items() for word in words.split()}
_FILLERS = frozenset(["text", "sentence", "segment", "string", "language", "lang", "phrase"])
_CODE = re.compile(r"[A-Za-z]{2,3}(?:[-_](?:[A-Za-z]{2}|[A-Za-z]{4}|\d{3})){0,2}")


def _language(text: str, asked: LanguagePair) -> str | None:
    if text.lower() == "id" and "id" not in asked:  # much more often an id than Indonesian
        return None
    if _CODE.fullmatch(text) and (text in asked or is_known_code(text)):
        return normal_code(text)
    return code_of_name(text, asked)


def _meaning(cell: str, asked: LanguagePair) -> tuple[str | None, str | None]:
    """The language and the role that a cell such as `Source text (en)` names."""
    if not 0 < len(cell := cell.strip()) <= 40:
        return None, None
    if language := _language(cell, asked):
        return language, None
    label, _, aside = cell.partition("(")
    words = [word for word in re.split(r"[\s_:/]+", label.lower()) if word and word not in _FILLERS]
    role = next((_ROLE_OF[word] for word in reversed(words) if word in _ROLE_OF), None)
    rest, aside = " ".join(word for word in words if word not in _ROLE_OF), aside.strip(") ")
    language = _language(rest or (aside if role else ""), asked)
    if rest and language and re.fullmatch("[A-Z]{2}", aside):
        language = normal_code(f"{language}-{aside}")
    return (None, None) if rest and not language else (language, role)


def _is_plausible(row: Row, codes: Sequence[str], asked: LanguagePair, is_first: bool) -> bool:
    """Two short words, such as `es` and `it`, may well be a word and its translation."""
    if not all(re.fullmatch("[a-z]{1,3}", cell.strip()) for cell in row.cells if cell.strip()):
        return True
    return is_first and all(any(same_language(one, c) for c in codes) for one in asked if one)


def _columns(row: Row, asked: LanguagePair, is_first: bool) -> dict[str, int]:
    meanings = [_meaning(cell, asked) for cell in row.cells]
    roles = {role: at for at, (_, role) in reversed(list(enumerate(meanings))) if role}
    if len(roles) == 2:
        codes = [meanings[roles[role]][0] or role for role in (SOURCE, TARGET)]
        codes = codes if codes[0] != codes[1] else [SOURCE, TARGET]
        return {codes[0]: roles[SOURCE], codes[1]: roles[TARGET]}
    columns: dict[str, int] = {}
    for at, (language, role) in enumerate(meanings):
        if key := language or role:
            columns.setdefault(key, at)
    if len(named := [key for key in columns if key not in _ROLES]) > 1:
        return {key: columns[key] for key in named if _is_plausible(row, named, asked, is_first)}
    return columns if len(columns) == 2 and is_first else {}


def find_header(rows: Sequence[Row], asked: LanguagePair) -> tuple[int, dict[str, int]] | None:
    """Its place, and the columns by their languages or roles, with the source's first."""
    is_first = True
    for place, row in enumerate(rows[:_HIGHEST]):
        if row.filled > 1:
            if columns := _columns(row, asked, is_first):
                return place, columns
            is_first = False
    return None

"""What the formats of keys share: completing a translation, and the categories of plurals."""

import gettext
import re
from collections.abc import Hashable, Iterator, Mapping, Sequence
from functools import cache
from typing import TypeVar

from hiero.text.languages import plural_categories, plural_rule
from hiero.text.raw.verbatim import placeholders

CATEGORIES = ("zero", "one", "two", "few", "many", "other")
_ICU_PLURAL = re.compile(r"\{\s*[\w.]+\s*,\s*plural\s*,(?:\s*offset:\d+)?")
_ICU_CHOICE = re.compile(r"(\s*)([=\w-]+)(\s*)(?=\{)")
_MOST_PLURALS = 3  # in a message; nested ones multiply

Entry = TypeVar("Entry")
Keyed = Sequence[tuple[Hashable, Entry]]


def merged(source: Keyed[Entry], old: Keyed[Entry]) -> Iterator[tuple[Entry | None, Entry | None]]:
    """Pair each entry of an old translation with its source, and add the sources that it lacks.

    Each of those comes after the entry that it follows in the source.
    """
    known, sources = {key for key, _ in old}, dict(source)
    lacking: dict[Hashable, list[Entry]] = {}
    before: Hashable = None
    for key, entry in source:
        if key in known:
            before = key
        else:
            lacking.setdefault(before, []).append(entry)
    yield from ((entry, None) for entry in lacking.pop(None, ()))
    for key, entry in old:
        yield sources.get(key), entry
        yield from ((entry, None) for entry in lacking.pop(key, ()))


@cache
def form_of(category: str, language: str | None) -> int | None:
    """Find the number that gettext gives a category's form, which is how a model knows forms."""
    if not category or not (categories := plural_categories(language)):
        return None
    formula = gettext.c2py(plural_rule(language).partition("plural=")[2].rstrip("; "))
    numbers = categories.get(category) or [2]  # as for fractions
    return formula(next(filter(None, numbers), 0))


def sources_of(texts: Mapping[str, str], language: str | None) -> dict[str, str]:
    """Give each category of a language that of the source to translate it from.

    `One file` will not do for a category that also serves 21, or 0.
    """
    categories = plural_categories(language)
    if not categories or "other" not in texts:
        return {category: category for category in texts}

    def fits(category: str) -> bool:
        wanted, own = (
            placeholders(texts[one]) | {"#"} & set(texts[one]) for one in ("other", category)
        )
        return len(categories[category]) == 1 or own >= wanted

    wanted = (one for one in CATEGORIES if one in categories)
    return {one: one if one in texts and fits(one) else "other" for one in wanted}


def _end_of_braces(text: str, start: int) -> int | None:
    depth = 0
    for brace in re.compile("[{}]").finditer(text, start):
        if not (depth := depth + (1 if brace[0] == "{" else -1)):
            return brace.end()
    return None


def with_icu_categories(text: str, language: str | None) -> str:
    """Give each plural of an ICU message the choices that a language has."""
    plurals = list(_ICU_PLURAL.finditer(text))
    for plural in reversed(plurals) if len(plurals) <= _MOST_PLURALS else ():
        choices, place = dict[str, tuple[str, str, str]](), plural.end()
        while (one := _ICU_CHOICE.match(text, place)) and (end := _end_of_braces(text, one.end())):
            choices[one[2]], place = (one[1], one[3], text[one.end() : end]), end
        bodies = {name: body for name, (_, _, body) in choices.items() if name in CATEGORIES}
        names = {one: one for one in choices if one not in CATEGORIES}
        names |= sources_of({name: body[1:-1] for name, body in bodies.items()}, language)
        if names != {name: name for name in choices}:
            new = (choices[of][0] + name + "".join(choices[of][1:]) for name, of in names.items())
            text = text[: plural.end()] + "".join(new) + text[place:]
    return text

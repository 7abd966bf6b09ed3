"""Language codes, and what Unicode's data says of a language.

To a model a code is only a hint: it selects a list of abbreviations.
"""

import re
import unicodedata
from collections.abc import Sequence
from functools import cache
from typing import TYPE_CHECKING

from icu4py.locale import Locale

from hiero.base.normal_forms import in_normal_form

if TYPE_CHECKING:
    import babel

LanguagePair = tuple[str | None, str | None]  # the source's and the target's code, where known

_CODE = re.compile(r"([A-Za-z]{2,3})(?:[-_.@]|$)")
_FILE_ENDING = re.compile(
    r"\.(?!gz$|xz$)([a-z]{2,3})([-_](?:[A-Z]{2}|[A-Z][a-z]{3}))?(?:\.gz|\.bz2|\.xz)?$"
)

_WHOLE_CODE = re.compile(r"[A-Za-z]{2,3}(?:[-_@][A-Za-z0-9]{1,8})*")
_PRESENT_CODES = {"no": "nb", "iw": "he", "in": "id", "ji": "yi", "mo": "ro", "tl": "fil"}
# A table's header is most often written in one of these, or in one of its own two languages.
_NAMING_LANGUAGES = ("en", "de", "fr", "es", "pt", "it", "nl", "ru", "zh", "ja")


@cache
def language_of_code(code: str | None) -> str | None:
    """A code's bare language: `fr` for any of fr, FR, fr-CA, fr_FR and fra."""
    match = _CODE.match(code or "")
    return Locale(match[1]).language if match else None


def language_of_file(path: str | None) -> str | None:
    """The code in a name such as train.de, train.deu.gz or train.pt-BR."""
    name = re.sub(r"\.txt(?=(\.gz|\.bz2|\.xz)?$)", "", path or "")
    match = _FILE_ENDING.search(name)
    language = language_of_code(match[1]) if match else None
    # Any three letters might be a code, so only those count that also have one of two.
    return language + (match[2] or "") if match and language and len(language) == 2 else None


@cache
def normal_code(code: str | None) -> str | None:
    """A code's usual spelling: `pt-BR` for pt_br, PT-BR or pt_BR.UTF-8. None if it is no code."""
    code = re.sub(r"\.[\w-]+", "", code or "").strip()
    if not _WHOLE_CODE.fullmatch(code):
        return None
    first, *rest = re.split("[-_@]", code.lower())
    parts = (
        part.upper() if len(part) == 2 else part.title() if len(part) == 4 else part
        for part in rest
    )
    return "-".join([first, *parts])


def same_language(one: str | None, other: str | None) -> bool:
    """Whether two codes name one language, whatever their regions and scripts."""
    one, other = (
        _PRESENT_CODES.get(code or "", code) for code in map(language_of_code, (one, other))
    )
    return one == other is not None


def _script(code: str | None) -> str | None:
    """The script that a code names, or that its region is likely to use."""
    from babel.core import get_global

    language, *rest = (normal_code(code) or "").split("-")
    if named := next((part for part in rest if len(part) == 4), None):
        return named
    likely = get_global("likely_subtags")
    full = rest and (likely.get(f"{language}_{rest[0]}") or likely.get(language))
    return str(full).split("_")[1] if full else None


def in_other_scripts(one: str | None, other: str | None) -> bool:
    """Whether two codes of one language imply different scripts, as zh-TW and zh-Hans do."""
    if one == other or not same_language(one, other):
        return False
    return None not in (scripts := {_script(one), _script(other)}) and len(scripts) == 2


@cache
def _locale(code: str | None) -> "babel.Locale | None":
    import babel

    for identifier in (normal_code(code), language_of_code(code)):
        try:
            return babel.Locale.parse(identifier, sep="-")
        except (babel.UnknownLocaleError, ValueError, TypeError):
            continue
    return None


def _names_in(code: str) -> dict[str, str]:
    locale = _locale(code)
    return {one.replace("_", "-"): name for one, name in locale.languages.items()} if locale else {}


def is_known_code(code: str) -> bool:
    """Whether a code names a known language.

    Of three letters, only those count that also have two: `key` and `src` are codes too.
    """
    language = language_of_code(code) or ""
    return len(language) == 2 and language in _names_in("en")


def language_name(code: str) -> str:
    """A language's English name, such as `Portuguese (Brazil)`; or the code, if it has none."""
    locale, language = _locale(code), language_of_code(code) or code
    if locale and locale.language == language and "-" in (normal_code(code) or ""):
        return locale.english_name or code
    return _names_in("en").get(language, code)


def _folded(name: str) -> str:
    letters = in_normal_form("NFD", name.casefold())
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@cache
def _codes_by_name(language: str) -> dict[str, str]:
    return {_folded(name): code for code, name in _names_in(language).items()}


def code_of_name(name: str, languages: Sequence[str | None]) -> str | None:
    """The code of a language's name: `de` for German, Deutsch or allemand.

    Names in these `languages` are known too.
    """
    for language in filter(None, [*languages, *_NAMING_LANGUAGES]):
        code = _codes_by_name(language).get(_folded(name), "")
        # Many a rare language's name is an ordinary word of another.
        if code and (is_known_code(code) or any(same_language(code, one) for one in languages)):
            return code
    return None


@cache
def _codes_by_own_name() -> dict[str, str]:
    codes = (code for code in _names_in("en") if len(code) == 2)
    return {_folded(name): code for code in codes if (name := _names_in(code).get(code))}


def code_of_own_name(name: str) -> str | None:
    """The code of a language's name for itself: `fi` for Suomi.

    The first call is slow, since it loads the data of every language.
    """
    return _codes_by_own_name().get(_folded(name.strip()))


def is_east_asian(code: str) -> bool:
    """Whether office files keep a language in their East Asian slot."""
    return language_of_code(code) in ("zh", "ja", "ko")


def is_right_to_left(code: str) -> bool:
    locale = _locale(code)
    return locale is not None and locale.text_direction == "rtl"


@cache
def plural_categories(code: str | None) -> dict[str, list[int]]:
    """A language's categories of plurals, with their numbers under 200. Empty if it is unknown."""
    if not (locale := _locale(code)):
        return {}
    rule = locale.plural_form
    return {name: [n for n in range(200) if rule(n) == name] for name in (*rule.tags, "other")}


def plural_rule(code: str | None) -> str:
    """A value for gettext's Plural-Forms. A language that is not known gets that of English."""
    from babel.messages.plurals import get_plural

    return get_plural(_locale(code) or "en").plural_forms

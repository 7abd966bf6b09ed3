"""Language codes. A code is only a hint: it selects Unicode's list of abbreviations."""

import re

from icu4py.locale import Locale

_CODE = re.compile(r"([A-Za-z]{2,3})(?:[-_.@]|$)")
_FILE_ENDING = re.compile(
    r"\.(?!gz$|xz$)([a-z]{2,3})([-_](?:[A-Z]{2}|[A-Z][a-z]{3}))?(?:\.gz|\.bz2|\.xz)?$"
)


def language_of_code(code: str | None) -> str | None:
    """`fr` for any of fr, FR, fr-CA, fr_FR and fra."""
    match = _CODE.match(code or "")
    return Locale(match[1]).language if match else None


def language_of_file(path: str | None) -> str | None:
    """The code in a name such as train.de, train.deu.gz or train.pt-BR."""
    name = re.sub(r"\.txt(?=(\.gz|\.bz2|\.xz)?$)", "", path or "")
    match = _FILE_ENDING.search(name)
    language = language_of_code(match[1]) if match else None
    # Any three letters might be a code, so only those count that also have one of two.
    return language + (match[2] or "") if match and language and len(language) == 2 else None

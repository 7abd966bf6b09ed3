"""Which two of a file's languages to read, and in which direction."""

from collections.abc import Iterator, Sequence
from contextlib import suppress

from hiero.base.errors import HieroError, log
from hiero.formats.contents import SOURCE, TARGET, Contents
from hiero.text.languages import LanguagePair, in_other_scripts, normal_code, same_language

_FLAGS = "--source-language", "--target-language"


class OtherLanguagesError(HieroError):
    """The file does not have the languages that are asked for."""


def named(code: str) -> str | None:
    return None if code in (SOURCE, TARGET) else code


def _listed(codes: Sequence[str]) -> str:
    return ", ".join(sorted(filter(named, codes)))


def _several(subject: str, codes: Sequence[str], flags: Sequence[str]) -> HieroError:
    return HieroError(
        f"{subject} the languages {_listed(codes)}; choose with {' and '.join(flags)}"
    )


def _find(contents: Contents, asked: LanguagePair, side: int) -> str | None:
    """The file's code for a side: the one asked for, or else its only one of that language."""
    code, other = normal_code(asked[side]), normal_code(asked[1 - side])
    if code is None or code in contents.languages:
        return code
    like = [one for one in contents.languages if same_language(one, code) and one != other]
    if len(like) > 1:
        raise _several(f"{contents.name} has", like, [_FLAGS[side]])
    return like[0] if like else None


def merge_variants(contents: Contents, asked: LanguagePair) -> None:
    """Give one code to a language that a file calls `de` here and `de-DE` there.

    That happens in a translation memory that several tools have filled.
    """
    if same_language(*asked):
        return
    for code in filter(None, map(normal_code, asked)):
        like = {
            one
            for one in contents.languages
            if same_language(one, code) and (one == code or "-" not in one or "-" not in code)
        }
        if len(like) > 1 and all(len(like & entry.texts.keys()) < 2 for entry in contents.entries):
            for entry in contents.entries:
                for one in like & entry.texts.keys():
                    entry.texts[code] = entry.texts.pop(one)
            renamed = (code if one in like else one for one in contents.languages)
            contents.languages = list(dict.fromkeys(renamed))
            contents.source = code if contents.source in like else contents.source


def _for_open_side(contents: Contents, asked: LanguagePair, side: int, taken: list[str]) -> str:
    """Choose the key of a side whose language was not asked for, or is not named in the file."""
    free = [code for code in contents.languages if code not in taken]
    if asked[side]:
        # An unnamed source serves as the target only if the file's target is our source.
        is_turned = any(same_language(code, asked[1 - side]) for code in taken)
        roles = (SOURCE, TARGET) if is_turned else ((SOURCE, TARGET)[side],)
        free = [code for code in free if code in roles]
    elif side == 0 and contents.source in free:
        return contents.source
    elif len(contents.languages) > 2:
        flags = [flag for flag, code in zip(_FLAGS, asked, strict=True) if not code]
        raise _several(f"{contents.name} has", contents.languages, flags)
    if not free:
        lacking, has = asked[side] or "second language", _listed(contents.languages)
        raise OtherLanguagesError(f"{contents.name} has no {lacking}, only {has or 'one text'}")
    return free[0]


def choose_languages(contents: Contents, asked: LanguagePair) -> tuple[str, str]:
    """The keys of the source's and of the target's texts."""
    source, target = _find(contents, asked, 0), _find(contents, asked, 1)
    target = None if target == source else target
    source = source or _for_open_side(contents, asked, 0, [target] if target else [])
    return source, target or _for_open_side(contents, asked, 1, [source])


def _agreed(codes: Sequence[str], flag: str) -> str | None:
    """The shortest of some codes, which must agree as `de` and `de-DE` do.

    `pt-BR` and `pt-PT` do not agree.
    """
    distinct = list(dict.fromkeys(codes))
    variants = [code for code in distinct if "-" in code]
    if len(variants) > 1 or not all(same_language(code, distinct[0]) for code in distinct):
        raise _several("the corpus's files have, on one side,", distinct, [flag])
    return min(distinct, key=len, default=None)


def settle_languages(files: Sequence[Contents], asked: LanguagePair) -> LanguagePair:
    """The corpus's languages: those asked for, and else those on which the files agree."""
    if all(asked):
        return asked
    pairs: list[LanguagePair] = []
    for contents in files:
        with suppress(OtherLanguagesError):
            source, target = map(named, choose_languages(contents, asked))
            first = next((pair for pair in pairs if all(pair)), (None, None))
            is_reversed = same_language(source, first[1]) and same_language(target, first[0])
            is_reversed &= not same_language(source, target)
            pairs.append((target, source) if is_reversed else (source, target))
    source, target = (
        asked[side] or _agreed([code for pair in pairs if (code := pair[side])], _FLAGS[side])
        for side in (0, 1)
    )
    return source, target


def language_warnings(name: str, own: LanguagePair, asked: LanguagePair) -> Iterator[str]:
    """Tell if a file names another language than a model has, or another script of it."""
    for side, code, wanted in zip(("source", "target"), own, asked, strict=True):
        if code and wanted and (not same_language(code, wanted) or in_other_scripts(code, wanted)):
            yield f"{name}: its {side} language is {code}, but the model's is {wanted}"


def warn_of_languages(name: str, own: LanguagePair, asked: LanguagePair) -> None:
    for warning in language_warnings(name, own, asked):
        log.warning("%s", warning)


def is_other_variant(chosen: tuple[str, str], asked: LanguagePair) -> bool:
    """Whether a chosen code is another variant than was asked for, as `pt-PT` is for `pt-BR`."""
    return any(
        "-" in code and "-" in (wanted or "") and code != wanted
        for code, wanted in zip(chosen, map(normal_code, asked), strict=True)
    )

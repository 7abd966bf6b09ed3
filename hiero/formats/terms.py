"""Glossaries and dictionaries: files of any format, as pairs of terms."""

from collections.abc import Sequence

from hiero.base.errors import error_at, log, warn_lines
from hiero.base.lines import PathLike
from hiero.formats.bitexts import read_bitexts
from hiero.formats.contents import Reading
from hiero.text.languages import LanguagePair


def read_terms(
    paths: Sequence[PathLike], languages: LanguagePair, columns: str | None = None
) -> list[tuple[str, str]]:
    terms = []
    for bitext in read_bitexts(paths, Reading(languages, columns, terms=True))[0]:
        rows = list(zip(bitext.lines, bitext.source, bitext.target, strict=True))
        whole = [(source, target) for _, source, target in rows if source and target]
        no_target = [line for line, _, target in rows if not target]
        if no_target and not whole:
            cause = "this term's target is empty; put it in the next column, or give --columns"
            raise error_at(bitext.name, no_target[0], cause)
        if not rows:
            log.warning("%s has no terms", bitext.name)
        warn_lines(bitext.name, no_target, "terms whose target is empty are skipped")
        no_source = [line for line, source, _ in rows if not source]
        warn_lines(bitext.name, no_source, "terms whose source is empty are skipped")
        terms += whole
    return terms

"""ARPA files as other toolkits write them, in the strict form that KenLM reads."""

import re
from collections.abc import Iterator
from typing import IO

from hiero.base.errors import error_at, warn_lines
from hiero.base.foreign_formats import BinaryFileError
from hiero.base.lines import Lines, PathLike, split_tokens

_HIGHEST_ORDER = 6  # that KenLM's wheels are built for
_ROUNDING = 1e-3  # IRSTLM's rounding errors make some log probabilities positive


def _is_barely_positive(number: str) -> bool:
    try:
        return not number.startswith("-") and 0 < float(number) < _ROUNDING
    except ValueError:
        return False


def _clean_arpa(lines: Lines) -> Iterator[str]:
    """The file with the same line numbers, as KenLM wants it. It needs bigrams, even if none."""
    started, has_bigrams, length = False, False, 0
    positive = []
    for number, line in enumerate(lines, 1):
        text = " ".join(split_tokens(line))
        if length and (fields := text.split(" "))[0][:1] not in ("", "\\"):
            if _is_barely_positive(fields[0]):
                fields[0] = "0"
                positive.append(number)
            parts = fields[:1], fields[1 : 1 + length], fields[1 + length :]
            text = "\t".join(" ".join(part) for part in parts if part)
        elif heading := re.fullmatch(r"\\([1-9])-grams:", text):
            length = int(heading[1])
        if not started:
            started = text == "\\data\\"
            yield text if started else ""  # SRILM allows any text before the header
            continue
        if (count := re.fullmatch(r"ngram (\d{1,3}) ?= ?(\d+)", text)) and not length:
            text = f"ngram {count[1]}={count[2]}"
            if int(count[1]) > _HIGHEST_ORDER:
                cause = f"this language model has the order {count[1]} or more, and the highest is"
                mend = "estimate it with a lower one"
                raise error_at(lines.name, number, f"{cause} {_HIGHEST_ORDER}; {mend}")
        has_bigrams |= text.startswith("ngram 2")
        if text == "\\end\\" and not has_bigrams:
            yield "\\2-grams:\n"
        yield text
    if not started:
        raise BinaryFileError
    warn_lines(lines.name, positive, "log probabilities just above 0 are read as 0")


def write_clean_arpa(path: PathLike, file: IO[bytes]) -> None:
    lines, header = _clean_arpa(Lines(path)), []
    for line in lines:
        header.append(line)
        if line == "\\1-grams:":
            break
    counts = [index for index, line in enumerate(header) if line.startswith("ngram ")]
    if len(counts) == 1:
        header.insert(counts[0] + 1, "ngram 2=0")
    file.writelines(f"{line}\n".encode() for part in (header, lines) for line in part)

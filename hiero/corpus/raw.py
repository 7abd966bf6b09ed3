"""Raw text to tokens and back, through sacremoses."""

import re
import unicodedata
from collections.abc import Sequence
from functools import cached_property
from itertools import islice

from hiero.errors import log

# Spans that are one token, and that a translation copies unchanged.
PROTECTED = re.compile(
    r"""(?:\b(?:https?|ftp)://|\bwww\.)[^\s<>"]*[^\s<>".,;:!?)\]}'\u00ab\u00bb\u201c\u201d]
    | (?<![\w.+-])[\w.+-]{1,64}+@[\w-]++(?:\.[\w-]++)+
    | \{\{\s?[\w.]{1,64}\s?\}\} | \$?\{[\w.]{0,64}(?:[:!][^{}\s]{1,20})?\}
    | (?<!\d)%(?:\d{1,2}\$|\(\w{1,64}\))?[-+0\#]?\d{0,3}(?:\.\d{1,2})?l{0,2}[sdifxeg@](?!\w)
    | </?\w{1,20}/?> | &\#?\w{1,10};""",
    re.VERBOSE,
)
_MASK = "HIEROKEEP"  # letters only, so that no tokenising rule touches it
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]+")
_CURLY_APOSTROPHE = re.compile(r"(?<=\w)\u2019(?=\w)")


def warn_if_unsegmented(name: str, lines: Sequence[str]) -> None:
    sample = "\n".join(line[:1000] for line in islice(lines, 1000))
    runs = _UNSPACED.findall(sample)
    letters = sum(map(len, runs))
    if 3 * letters > len(sample) and letters > 5 * len(runs):
        log.warning(
            "%s looks unsegmented: Chinese, Japanese and Thai need spaces between words. "
            "Run a segmenter such as jieba, MeCab or PyThaiNLP first, or translations will be poor",
            name,
        )


class Tokenizer:
    def __init__(self, language: str | None) -> None:
        self._language = language or "en"

    @cached_property
    def _splitter(self):  # type: ignore[no-untyped-def]
        from sacremoses import MosesTokenizer

        return MosesTokenizer(self._language)

    @cached_property
    def _joiner(self):  # type: ignore[no-untyped-def]
        from sacremoses import MosesDetokenizer

        return MosesDetokenizer(self._language)

    def tokenize(self, line: str) -> list[str]:
        # Protected spans stay as they were typed, so they are set aside before normalising.
        mask, kept = _free_mask(line), PROTECTED.findall(line)
        text = unicodedata.normalize("NFC", PROTECTED.sub(f" {mask} ", line) if kept else line)
        text = _CURLY_APOSTROPHE.sub("'", text).replace("\ufeff", "").replace("\u00ad", "")
        spans = iter(kept)
        tokens: list[str] = self._splitter.tokenize(text, escape=False)
        return [next(spans) if token == mask else token for token in tokens]

    def detokenize(self, words: Sequence[str], verbatim: Sequence[str] = ()) -> str:
        """Words in `verbatim` are spaced like ordinary words, whatever they look like."""
        mask, kept = _free_mask("".join(words)), set(verbatim)
        masked = [mask if word in kept else word for word in words]
        first, *rest = self._joiner.detokenize(masked, unescape=False).split(mask)
        restored = [word for word in words if word in kept]
        return str(
            first + "".join(word + after for word, after in zip(restored, rest, strict=True))
        )


def _free_mask(text: str) -> str:
    mask = _MASK
    while mask in text:
        mask += "X"
    return mask

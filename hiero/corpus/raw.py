"""Raw text to tokens and back, through sacremoses."""

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import cached_property
from itertools import islice

from hiero.errors import log

# Spans that are one token, and that a translation copies unchanged.
PROTECTED = re.compile(
    r"""(?:\b(?:https?|ftp)://|\bwww\.)[^\s<>"]*[^\s<>".,;:!?)\]}'\u00ab\u00bb\u201c\u201d]
    | (?<![\w.+'-])[\w.+'-]{1,64}+@[\w-]++(?:\.[\w-]++)+
    | \{\{\s?[\w.]{1,64}\s?\}\} | \$?\{[\w.]{0,64}(?:[:!][^{}\s]{1,20})?\}
    | (?<!\d)%(?:\d{1,2}\$|\(\w{1,64}\))?[-+0\#]?\d{0,3}(?:\.\d{1,2})?l{0,2}[diuoxXeEfgGcsp@](?!\w)
    | (?<!\d)%\d{1,2}(?![\w$.])
    | </?\w{1,20}/?> | &\#?\w{1,10};""",
    re.VERBOSE,
)
_MASK = "HIEROKEEP"  # letters only, so that no tokenising rule touches it
_UNSPACED = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3040-\u30ff\u3400-\u9fff]+")
_JOINERS = {"\u200c": "N", "\u200d": "J"}  # they belong inside words
_EDGES = ".,;:!?()\"'\u00ab\u00bb\u201c\u201d\u201e\u2018\u2019"
_HELD, _MAX_PIECES = "\0", 5000
_TAG = re.compile(r"(\S?)(<(/?)\w{1,20}>)(?=(\S?))")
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
        for joiner, name in _JOINERS.items():
            text = text.replace(joiner, mask + name)
        text = _CURLY_APOSTROPHE.sub("'", text).replace("\ufeff", "").replace("\u00ad", "")
        spans = iter(kept)
        text = self._splitter.tokenize(text, escape=False, return_str=True)
        for joiner, name in _JOINERS.items():
            text = text.replace(mask + name, joiner)
        return [next(spans) if token == mask else token for token in text.split()]

    def rejoin(self, line: str, output: Sequence[str]) -> tuple[list[str], set[str]]:
        """Where `output` copies all the tokens of an unspaced piece of `line`, such as 10:30 or
        a_b, put that piece back as it was typed. Also returns those pieces.
        """
        text, pieces = f" {' '.join(word.replace(' ', _HELD) for word in output)} ", set()
        for chunk in dict.fromkeys(line.split()[:_MAX_PIECES]):
            piece = chunk.strip(_EDGES) or chunk
            if piece.isalnum() or (len(piece) == 1 and unicodedata.category(piece) != "Sc"):
                continue
            spaced = f"(?<= ){re.escape(' '.join(self.tokenize(piece)))}(?= )"
            text, count = re.subn(spaced, piece.replace("\\", "\\\\"), text, flags=re.IGNORECASE)
            pieces |= {piece} if count and chunk.strip(".!?") else set()  # "..." is punctuation
        return [word.replace(_HELD, " ") for word in text.split(" ") if word], pieces

    def detokenize(self, words: Sequence[str], verbatim: Collection[str] = ()) -> str:
        """Words in `verbatim` are spaced like ordinary words, whatever they look like."""
        mask, kept = _free_mask("".join(words)), set(verbatim)
        masked = [mask if word in kept else word for word in words]
        first, *rest = self._joiner.detokenize(masked, unescape=False).split(mask)
        restored = [word for word in words if word in kept]
        return str(
            first + "".join(word + after for word, after in zip(restored, rest, strict=True))
        )


def tighten_tags(line: str, output: str) -> str:
    """Tags that hug their content in `line` do so in `output` too."""
    for before, tag, closes, after in _TAG.findall(line) if "<" in line else ():
        if before if closes else after:
            output = output.replace(f" {tag}" if closes else f"{tag} ", tag)
    return output


def _free_mask(text: str) -> str:
    mask = _MASK
    while mask in text:
        mask += "X"
    return mask

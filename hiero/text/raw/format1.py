"""The word splitter and joiner of format 1 models, which must translate as they always have.

Their words are sacremoses', and have no places in the line. Change nothing here for new models.
"""

import re
import unicodedata
from collections.abc import Collection, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any

from hiero.base.lines import split_tokens
from hiero.base.normal_forms import in_normal_form
from hiero.text.segments.codec import TextCodec, one_sentence
from hiero.text.segments.glossary import NO_TERMS, Glossary, Terms
from hiero.text.segments.segment import MAX_LINE_WORDS, OutputWord, Segment, Term
from hiero.text.trees.streaming import written_text
from hiero.text.trees.treebank import Treebank

# Spans that are one token, and that a translation copies unchanged.
_PROTECTED = re.compile(
    r"""(?:\b(?:https?|ftp)://|\bwww\.)[^\s<>"]*[^\s<>".,;:!?)\]}'\u00ab\u00bb\u201c\u201d]
    | (?<![\w.+'-])[\w.+'-]{1,64}+@[\w-]++(?:\.[\w-]++)+
    | \{\{\s?[\w.]{1,64}\s?\}\} | \$?\{[\w.]{0,64}(?:[:!][^{}\s]{1,20})?\}
    | (?<!\d)%(?:\d{1,2}\$|\(\w{1,64}\))?[-+0\#]?\d{0,3}(?:\.\d{1,2})?l{0,2}[diuoxXeEfgGcsp@](?!\w)
    | (?<!\d)%\d{1,2}(?![\w$.])
    | </?\w{1,20}/?> | &\#?\w{1,10};""",
    re.VERBOSE,
)
_MASK = "HIEROKEEP"  # letters only, so that no tokenising rule touches it
_JOINERS = {"\u200c": "N", "\u200d": "J"}  # they belong inside words
_EDGES = ".,;:!?()\"'\u00ab\u00bb\u201c\u201d\u201e\u2018\u2019"
_HELD, _MAX_CHUNKS = "\0", 5000
_TAG = re.compile(r"(\S?)(<(/?)\w{1,20}>)(?=(\S?))")
_CURLY_APOSTROPHE = re.compile(r"(?<=\w)\u2019(?=\w)")


def _openers(words: Sequence[str]) -> Iterator[int]:
    """The positions of the words that open a sentence."""
    waiting = True
    for position, word in enumerate(words):
        if waiting and any(map(str.isalnum, word)):
            waiting = False
            yield position
        waiting |= word in (".", "!", "?")


def _free_mask(text: str) -> str:
    mask = _MASK
    while mask in text:
        mask += "X"
    return mask


class Format1Side:
    """One language, with the counts of its words where their case says something."""

    def __init__(self, language: str | None, counts: Mapping[str, int]) -> None:
        self.code, self._language, self._counts = language, language or "en", counts
        self._usual = {word.lower(): word for word in sorted(counts, key=counts.__getitem__)}

    @cached_property
    def _splitter(self) -> Any:
        from sacremoses import MosesTokenizer

        return MosesTokenizer(self._language)

    @cached_property
    def _joiner(self) -> Any:
        from sacremoses import MosesDetokenizer

        return MosesDetokenizer(self._language)

    def tokenize(self, line: str) -> list[str]:
        # Protected spans stay as they were typed, so they are set aside before normalising.
        mask, kept = _free_mask(line), _PROTECTED.findall(line)
        text = in_normal_form("NFC", _PROTECTED.sub(f" {mask} ", line) if kept else line)
        for joiner, name in _JOINERS.items():
            text = text.replace(joiner, mask + name)
        text = _CURLY_APOSTROPHE.sub("'", text).replace("\ufeff", "").replace("\u00ad", "")
        spans = iter(kept)
        text = self._splitter.tokenize(text, escape=False, return_str=True)
        for joiner, name in _JOINERS.items():
            text = text.replace(mask + name, joiner)
        return [next(spans) if token == mask else token for token in text.split()]

    def rejoin(self, line: str, output: Sequence[str]) -> tuple[list[str], set[str]]:
        """Restore the unspaced chunks of `line`, such as 10:30 or a_b, as they were typed.

        That is done where `output` copies all of a chunk's tokens. Also returns those chunks.
        """
        text, chunks = f" {' '.join(word.replace(' ', _HELD) for word in output)} ", set()
        for typed in dict.fromkeys(line.split()[:_MAX_CHUNKS]):
            chunk = typed.strip(_EDGES) or typed
            if chunk.isalnum() or (len(chunk) == 1 and unicodedata.category(chunk) != "Sc"):
                continue
            spaced = f"(?<= ){re.escape(' '.join(self.tokenize(chunk)))}(?= )"
            text, count = re.subn(spaced, chunk.replace("\\", "\\\\"), text, flags=re.IGNORECASE)
            chunks |= {chunk} if count and typed.strip(".!?") else set()  # "..." is punctuation
        return [word.replace(_HELD, " ") for word in text.split(" ") if word], chunks

    def detokenize(self, words: Sequence[str], verbatim: Collection[str] = ()) -> str:
        """Join words as text. Any in `verbatim` are spaced as words, whatever they look like."""
        mask, kept = _free_mask("".join(words)), set(verbatim)
        masked = [mask if word in kept else word for word in words]
        first, *rest = self._joiner.detokenize(masked, unescape=False).split(mask)
        restored = [word for word in words if word in kept]
        return str(
            first + "".join(word + after for word, after in zip(restored, rest, strict=True))
        )

    def truecased(self, line: str) -> list[str]:
        words = self.tokenize(line)
        openers = set(_openers(words))
        return [
            self._usual.get(word.lower(), word)
            if (at in openers or word not in self._counts) and not _PROTECTED.fullmatch(word)
            else word
            for at, word in enumerate(words)
        ]


class Format1Text(TextCodec):
    is_raw = True

    def __init__(self, source: Format1Side, target: Format1Side, capitalized: bool) -> None:
        super().__init__((source.code, target.code))
        self._source, self._target, self._capitalized = source, target, capitalized

    def segment(self, line: str, glossary: Glossary = NO_TERMS) -> Segment:
        if len(split_tokens(line)) > MAX_LINE_WORDS:
            return Segment(line, [], too_long=True)
        segment = one_sentence(line, self._source.truecased(line), glossary)
        for sentence in segment.sentences:
            for place, token in enumerate(sentence.tokens):
                if not token.term and _PROTECTED.fullmatch(token.word):
                    term = Term(token.words, {token.words: token.word})
                    sentence.tokens[place] = token._replace(term=term)
        return segment

    def target_segment(self, line: str) -> Segment:
        return one_sentence(line, self._target.truecased(line), NO_TERMS)

    def _entries(self, source: str, target: str) -> list[tuple[list[str], list[str]]]:
        """The source and target words of a term, in each form that it may be tokenised in.

        A full stop may or may not be split from a term's last word, so both forms are listed.
        """
        words = self._source.tokenize(source.strip().removesuffix("."))
        targets = split_tokens(target)
        if not all(map(str.isalnum, targets)):  # tokens might not be joined back as they were
            targets = [" ".join(targets)]
        dotted = [*words[:-1], "".join([*words[-1:], "."])]
        if source.strip().endswith("."):
            return [(dotted, targets), ([*words, "."], targets)]
        return [(words, targets), (dotted, [*targets, "."])] if words else []

    def glossary(self, terms: Terms) -> Glossary:
        listed = [(*form, entry[1]) for entry in terms for form in self._entries(*entry)]
        return Glossary(listed, str.lower)

    def text_of_tree(self, bank: Treebank, index: int) -> str:
        return written_text(bank, index)

    def join(self, segment: Segment, outputs: Sequence[Sequence[OutputWord]]) -> str:
        line, words = segment.text, [word.word for output in outputs for word in output]
        if not words:
            return ""
        terms = [token.term for token in segment.tokens if token.term]
        fixed = {word for term in terms for target in term.targets for word in target} - {"."}
        words, copied = self._source.rejoin(line, words)
        fixed |= copied
        first_letter = next(filter(str.isalpha, _PROTECTED.sub("X", line[:200])), "")
        if self._capitalized:
            for count, at in enumerate(list(_openers(words))):
                word = words[at]
                if word not in fixed and word.islower() and (count or not first_letter.islower()):
                    words[at] = word[0].title() + word[1:]
        output = self._target.detokenize(words, {word for word in fixed if not word.isalnum()})
        # Tags that hug their content in the input do so in the output too.
        for before, tag, closes, after in _TAG.findall(line):
            if before if closes else after:
                output = output.replace(f" {tag}" if closes else f"{tag} ", tag)
        return output

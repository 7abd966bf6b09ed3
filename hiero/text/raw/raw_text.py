"""Raw text in any language, read and written as the two sides of the corpus are."""

from collections.abc import Iterator, Sequence
from itertools import accumulate

import regex

from hiero.base.lines import split_tokens
from hiero.base.settings import TextSettings
from hiero.text.languages import language_of_code
from hiero.text.raw import joining
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.spacing import Spacing
from hiero.text.raw.style import Style
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.glossary import NO_TERMS, Glossary, Terms
from hiero.text.segments.scripts import is_unspaced
from hiero.text.segments.segment import SPACE, TAG, UNMATCHED, OutputWord, Segment, Sentence, Token
from hiero.text.trees.streaming import written_text
from hiero.text.trees.treebank import Treebank

_LONGEST_RESPELLED = 40  # letters


def _parts(token: Token, words: Sequence[str]) -> list[Token]:
    starts = accumulate(map(len, words), initial=token.start)
    return [Token(word, at, at + len(word)) for word, at in zip(words, starts, strict=False)]


class RawText(TextCodec):
    is_raw = True
    banned_word = UNMATCHED

    def __init__(self, source: Style, target: Style, settings: TextSettings) -> None:
        super().__init__(settings.languages)
        keep = settings.keep_numbers
        self.source = Segmenter(source, keep, language_of_code(settings.source_language))
        self.target = Segmenter(target, keep, language_of_code(settings.target_language))

    def segment(self, line: str, glossary: Glossary = NO_TERMS) -> Segment:
        return self.source.segment(line, glossary)

    def edge_tokens(self, text: str, is_first: bool) -> list[Token]:
        """The tokens of a lattice's edge.

        A lattice has no frame and no pairs of tags, so a tag is a token like any other.
        """
        sentence = Sentence([])
        for part in regex.finditer(r"(</?\w[^<>]*>)|(?:(?!</?\w[^<>]*>)\S)+", text):
            whole = (
                Token(TAG, 0, len(part[0]), part[0]) if part[1] else Token(part[0], 0, len(part[0]))
            )
            sentence.tokens += [
                token._replace(start=token.start + part.start(), end=token.end + part.start())
                for token in ([] if part[1] else self.source.tokens(part[0])) or [whole]
            ]
        if is_first and sentence.tokens:
            self.source.style.casing.truecase(sentence)
        return sentence.tokens

    def target_segment(self, line: str) -> Segment:
        return self.target.segment(line)

    def glossary(self, terms: Terms) -> Glossary:
        """Build a glossary whose terms match whatever their case."""
        listed = []
        for source, target in terms:
            words = [token.spelling for token in self.source.tokens(source)]
            targets = [token.word for token in self.target.tokens(target) if token.word != SPACE]
            text = " ".join(split_tokens(target))
            listed.append((words, targets or split_tokens(target), text))
            if "ß" in source:  # capitals spell it SS
                listed.append(([word.upper() for word in words], *listed[-1][1:]))
        return Glossary(listed, self.source.style.casing.lower)

    def respellings(self, token: Token) -> Iterator[Sequence[Token]]:
        word, casing = token.word, self.source.style.casing
        # The last two are for words that only a lesson or a dictionary has.
        for form in (
            *casing.forms(word),
            casing.lower(word),
            casing.capitalized(casing.lower(word)),
        ):
            yield [token._replace(word=form)]
        if len(word) != token.end - token.start or len(word) > _LONGEST_RESPELLED:
            return
        if is_unspaced(word):  # ICU may have cut it in two where the corpus has it
            for match in regex.finditer(r"\X(?!$)", word):
                yield _parts(token, [word[: match.end()], word[match.end() :]])
        elif word.endswith("."):  # it may not be an abbreviation after all
            yield _parts(token, [word[:-1], "."])

    def text_of_tree(self, bank: Treebank, index: int) -> str:
        if index in bank.texts:
            return bank.texts[index]
        words = split_tokens(written_text(bank, index))
        return "".join(map(str.__add__, Spacing().gaps_before(words), words))

    def leaves(self, segment: Segment) -> Iterator[tuple[str, list[Token]]]:
        done, tokens = 0, []
        for token in segment.tokens:
            tokens.append(token)
            if token.word != SPACE:
                yield from ((text, []) for text in segment.text[done : token.start].split())
                yield "".join(segment.text[token.start : token.end].split()), tokens
                done, tokens = token.end, []
        yield from ((text, []) for text in segment.text[done:].split())

    def join(self, segment: Segment, outputs: Sequence[Sequence[OutputWord]]) -> str:
        return self.join_with_spans(segment, outputs)[0]

    def join_with_spans(
        self, segment: Segment, outputs: Sequence[Sequence[OutputWord]]
    ) -> tuple[str, list[tuple[int, int] | None]]:
        return joining.join(segment, outputs, self.target.style)

    def check_sample(self, name: str, lines: Sequence[str]) -> None:
        """Check nothing, since any text will do as raw text."""

"""What a kind of text must offer to be translated, and the simplest kind: tokenised text."""

import re
from collections.abc import Iterable, Iterator, Sequence

from hiero.base.errors import error_at, log
from hiero.base.lines import split_tokens
from hiero.text.languages import LanguagePair
from hiero.text.segments.glossary import NO_TERMS, Glossary, Terms
from hiero.text.segments.scripts import looks_unsegmented
from hiero.text.segments.segment import MAX_LINE_WORDS, OutputWord, Segment, Sentence, Token
from hiero.text.trees.treebank import Treebank

_SAMPLE = 1000  # lines, and letters of each


def one_sentence(line: str, words: Sequence[str], glossary: Glossary) -> Segment:
    """A segment of words whose places in the line do not matter."""
    if len(words) > MAX_LINE_WORDS:
        return Segment(line, [], too_long=True)
    return Segment(line, [Sentence(glossary.mark(list(map(Token, words))))] if words else [])


class TextCodec:
    """Turns lines into segments, and output words into lines.

    This class takes tokens and case as they are given. Its subclasses are for raw text.
    """

    is_raw = False
    banned_word: str | None = None  # rules that write it are not used

    def __init__(self, languages: LanguagePair = (None, None)) -> None:
        self.languages = languages

    def segment(self, line: str, glossary: Glossary = NO_TERMS) -> Segment:
        return one_sentence(line, split_tokens(line), glossary)

    def edge_tokens(self, text: str, is_first: bool) -> list[Token]:
        """The tokens of a lattice's edge, which may begin the sentence."""
        return list(map(Token, split_tokens(text)))

    def target_segment(self, line: str) -> Segment:
        """A line of the target language, in the words that rules write."""
        return one_sentence(line, split_tokens(line), NO_TERMS)

    def target_words(self, line: str) -> list[str]:
        return [token.word for token in self.target_segment(line).tokens]

    def glossary(self, terms: Terms) -> Glossary:
        return Glossary(
            (split_tokens(source), split_tokens(target), target) for source, target in terms
        )

    def respellings(self, token: Token) -> Iterable[Sequence[Token]]:
        """Other ways to read a word that has no rule, the best first."""
        return ()

    def text_of_tree(self, bank: Treebank, index: int) -> str:
        """The line to translate, where only its tree is given."""
        tree = bank.tree(index)
        return " ".join(tree.words()) if tree else bank.texts.get(index, "")

    def leaves(self, segment: Segment) -> Iterator[tuple[str, list[Token]]]:
        """All the words that a parser would have seen, each with the tokens that begin there."""
        for token in segment.tokens:
            for place, word in enumerate(token.words):
                yield word, [] if place else [token]

    def join(self, segment: Segment, outputs: Sequence[Sequence[OutputWord]]) -> str:
        """The finished line, given the output words of each sentence."""
        words = (word for words in outputs for word in words)
        return "".join([" " * (word.gap != "") + (word.form or word.word) for word in words])[1:]

    def join_with_spans(
        self, segment: Segment, outputs: Sequence[Sequence[OutputWord]]
    ) -> tuple[str, list[tuple[int, int] | None]]:
        """The finished line, and each word's start and end in it, if it is written there."""
        line, done = self.join(segment, outputs), 0
        spans: list[tuple[int, int] | None] = []
        for word in (word for words in outputs for word in words):
            found = re.compile(re.escape(word.form or word.word), re.IGNORECASE).search(line, done)
            spans.append(found.span() if found else None)
            done = found.end() if found else done
        return line, spans

    def check_sample(self, name: str, lines: Sequence[str]) -> None:
        """Point out text that is not of the kind that this takes."""
        for number, line in enumerate(lines[:_SAMPLE], 1):
            if re.match(r"\s*<seg[ >]", line) and line.rstrip().endswith("</seg>"):
                cause = "this is cdec's <seg> markup, which is not read; remove the tags, and give "
                raise error_at(name, number, cause + "the rules of all sentences with --grammar")
        if lattice := next((at for at, line in enumerate(lines, 1) if line[:4] == "((('"), 0):
            cause = "%s, line %d looks like a lattice, but is read as words; add --input-format plf"
            log.warning(cause, name, lattice)
        if looks_unsegmented("\n".join(line[:_SAMPLE] for line in lines[:_SAMPLE])):
            log.warning(
                "%s looks unsegmented, but its words must have spaces between them here. "
                "Segment it first, or train a new model on raw text, without --tokenized",
                name,
            )

"""A document's sentences, with their inline codes."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from hiero.base.errors import HieroError
from hiero.base.lines import Lines
from hiero.formats.detection import format_of
from hiero.formats.inline import STAND_IN, Code, Pieces, RichText, as_pieces, partners, text_of
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.registry import TEXT
from hiero.formats.spreading import joint
from hiero.formats.stand_ins import StandIns
from hiero.formats.wrapping import paragraphs
from hiero.text.languages import language_of_code
from hiero.text.raw.segmenter import Segmenter
from hiero.text.raw.style import Style
from hiero.training.pairing.sides import Unpaired
from hiero.training.prepare.splitting_learning import learn_splitting
from hiero.training.prepare.style_learning import learn_style

_SAMPLE = 5000  # passages, from which it is learnt where sentences end


class DocumentSentence(NamedTuple):
    passage: Passage
    pieces: RichText
    is_last: bool = True  # of its passage

    @property
    def unpaired(self) -> Unpaired:
        """Code spans count among its words, since they are copied."""
        pieces = as_pieces(self.pieces)
        spans = (one.original for one in pieces if isinstance(one, Code) and one.role == "single")
        text = " ".join([*(one for one in spans if isinstance(one, str)), text_of(pieces).strip()])
        return Unpaired(text, self.passage.landmark, self.is_last)


def _paragraphs(file: Lines) -> Iterator[Passage]:
    line = 1
    for paragraph in paragraphs("\n".join(file)):
        yield Passage(line, paragraph.text)
        line += len(paragraph.lines)


def _seen(rich: RichText) -> Pieces:
    pieces = as_pieces(rich)
    return as_pieces(
        one for one in pieces if isinstance(one, str) or one.role not in ("anchor", "mark")
    )


def passages_of(file: Lines) -> list[Passage]:
    """List a document's passages, with only the codes that a model sees."""
    kind = format_of(file)
    if kind.reader:
        raise HieroError(
            f"{file.name} is {kind.name}, which is paired already; give it as a --corpus"
        )
    found = _paragraphs(file) if kind is TEXT else kind.open(file, Filling()).passages
    return [one._replace(source=_seen(one.source)) for one in found if has_words(one.source)]


def as_lines(file: Lines) -> list[DocumentSentence]:
    """Take each line for a sentence, also an empty one, so that their numbers are the file's."""
    lines = enumerate(file, 1)
    return [DocumentSentence(Passage(at, text), text.strip(), is_last=False) for at, text in lines]


def segmenter_for(name: str, passages: Sequence[Passage], language: str | None) -> Segmenter:
    """Learn a language's abbreviations and capitals from its documents themselves."""
    texts = [text_of(one.source) for one in passages[:: len(passages) // _SAMPLE + 1]]
    first = Segmenter(Style(learn_splitting(name, texts)), True, language_of_code(language))
    return Segmenter(
        learn_style(first, texts, with_spacing=False), True, language_of_code(language)
    )


def sentences_of(passage: Passage, segmenter: Segmenter) -> list[DocumentSentence]:
    stand_ins = StandIns(passage.source)
    segment = segmenter.as_typed(stand_ins.text)
    texts = (segment.text[one.start : one.end] for one in segment.sentences)
    found = [
        as_pieces(stand_ins.codes.get(part, part) for part in STAND_IN.split(text))
        for text in texts
    ]
    found = list(filter(has_words, found))
    return [DocumentSentence(passage, one, one is found[-1]) for one in found]


def joined(texts: Sequence[RichText]) -> RichText:
    """Make one text of a bead's side. A code whose partner is in another bead is left out."""
    pieces: Pieces = []
    for text in texts:
        pieces += [joint(text_of(pieces), text_of(text)) * bool(pieces), *as_pieces(text)]
    paired = {place for pair in partners(pieces).items() for place in pair}
    pieces = as_pieces(
        one
        if isinstance(one, str) or one.role == "single" or at in paired
        else " " * (one.role == "break")
        for at, one in enumerate(pieces)
    )
    return pieces if any(isinstance(one, Code) for one in pieces) else text_of(pieces)

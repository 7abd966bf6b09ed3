"""The way out for raw text: a segment's output words as one finished line."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import accumulate, groupby, pairwise

from hiero.text.raw.access_keys import mark_access_key
from hiero.text.raw.balancing import balanced
from hiero.text.raw.casing import FIRST
from hiero.text.raw.style import Style
from hiero.text.raw.tag_placement import place_tags
from hiero.text.raw.verbatim import BREAK, find_verbatim
from hiero.text.segments.segment import (
    EMOJI,
    NUMBER,
    SPACE,
    SYMBOLS,
    TAG,
    OutputWord,
    Segment,
    Sentence,
    Token,
    is_mark,
)

_GENTLE_ROUNDS = 3


@dataclass
class _Cell:
    """A stretch of the output: a word, a tag or some of the frame, with the gap before it."""

    gap: str
    text: str
    word: OutputWord | None = None
    is_tag: bool = False


def _without_stray_spaces(words: Sequence[OutputWord]) -> list[OutputWord]:
    """Drop the space tokens that do not stand between two other tokens."""
    kept: list[OutputWord] = []
    for word in words:
        if word.word != SPACE or (kept and kept[-1].word != SPACE):
            kept.append(word)
    return kept[:-1] if kept and kept[-1].word == SPACE else kept


def _copied(word: OutputWord) -> Token | None:
    return None if word.origin is None or word.origin.term else word.origin


def _is_in_same_term(left: OutputWord, right: OutputWord) -> bool:
    return left.origin is right.origin and bool(left.origin and left.origin.term)


def _spell(word: OutputWord, style: Style) -> str:
    spacing = style.spacing
    if word.word == SPACE:
        return " "
    if word.word == NUMBER and spacing.digit_space:
        return spacing.digit_space.join(word.spelling.split())
    if word.word in SYMBOLS or is_mark(word.word):
        return word.spelling
    return (word.form or word.word).replace("'", spacing.apostrophe)


def _spelled(words: Sequence[OutputWord], style: Style) -> list[str]:
    """The text of each word. A term is written as listed, all in the place of its first word."""
    texts: list[str] = []
    for origin, group in groupby(words, key=lambda word: word.origin):
        run = list(group)
        if origin and origin.term:
            texts += [origin.term.targets[tuple(word.word for word in run)], *[""] * (len(run) - 1)]
        else:
            texts += [_spell(word, style) for word in run]
    return texts


def _recased(sentence: Sentence, words: Sequence[OutputWord], style: Style) -> list[str]:
    texts, casing = _spelled(words, style), style.casing
    if sentence.case == "capitals":
        # A term that holds verbatim text must stay as it is, like that text itself.
        kept = {id(word.origin) for word in words if word.origin and word.word in SYMBOLS}
        return [
            text if id(word.origin) in kept else casing.upper(text)
            for word, text in zip(words, texts, strict=True)
        ]
    for place, context in casing.openers([word.word for word in words]):
        if context != FIRST or (casing.capitalizes and sentence.case != "lower"):
            texts[place] = casing.capitalized(texts[place])
    return texts


def _copied_chunks(words: Sequence[OutputWord]) -> Iterator[range]:
    """The stretches that copy text typed without spaces, from a word to a word, as in %s:%d."""
    starts = [0]
    for place, (left, right) in enumerate(pairwise(map(_copied, words)), 1):
        if not (left and right and left.end == right.start):
            starts.append(place)
    for start, end in pairwise([*starts, len(words)]):
        places = [place for place in range(start, end) if not is_mark(words[place].word)]
        if len(places) > 1:
            yield range(places[0], places[-1] + 1)


class _TypedGaps:
    """The input's spacing around signs that the corpus never had, and so cannot space."""

    def __init__(self, line: str, sentence: Sentence, style: Style) -> None:
        self._marks = style.spacing.marks
        tokens = sorted(sentence.tokens, key=lambda token: token.start)
        self._before: dict[int, str] = {}  # by where a token starts
        self._after: dict[int, str] = {}  # by where a token ends
        for left, right in pairwise(tokens):
            between = line[left.end : right.start]
            gap = next(filter(str.isspace, between), "")
            if "<" in between:  # spaces inside its tags do not count
                gap = " " * any(part[:1].isspace() for part in between.split(">"))
            self._after[left.end] = self._before[right.start] = gap

    def _is_foreign(self, word: str) -> bool:
        return word in (EMOJI, TAG) or (is_mark(word) and word not in self._marks)

    def between(self, left: OutputWord, right: OutputWord) -> str | None:
        first, second = _copied(left), _copied(right)
        choices = []
        if first and self._is_foreign(left.word):
            choices.append((self._after.get(first.end), right.word))
        if second and self._is_foreign(right.word):
            choices.append((self._before.get(second.start), left.word))
        for gap, neighbour in choices:
            # A mark that the corpus has knows better whether it takes a space.
            if gap == "" or (gap and neighbour not in self._marks):
                return gap
        return None


def _sentence_cells(
    line: str, sentence: Sentence, words: Sequence[OutputWord], gaps: list[str], style: Style
) -> Iterator[_Cell]:
    if sentence.exact:
        yield _Cell(gaps[0], "".join(_spelled(words, style)))
        return
    typed = _TypedGaps(line, sentence, style)
    for place, (left, right) in enumerate(pairwise(words), 1):
        gap = "" if _is_in_same_term(left, right) else typed.between(left, right)
        gaps[place] = gaps[place] if gap is None else gap
    for chunk in _copied_chunks(words):
        gaps[chunk.start + 1 : chunk.stop] = [""] * (len(chunk) - 1)
    for place, word in enumerate(words):
        gaps[place] = word.gap if place and word.gap is not None else gaps[place]
    tags, texts = (
        place_tags(sentence.tags, words, sentence.tokens),
        _recased(sentence, words, style),
    )
    for place, word in enumerate(words):
        gap = gaps[place]
        for tag, closes in tags.get(place, ()):  # tags hug their words, so the gap follows closers
            yield _Cell("" if closes else gap, tag, is_tag=True)
            gap = gap if closes else ""
        yield _Cell(gap, texts[place], word)
    yield from (_Cell("", tag.text, is_tag=True) for tag in tags.get(len(words), ()))


def _cells(segment: Segment, outputs: Sequence[Sequence[OutputWord]], style: Style) -> list[_Cell]:
    all_words = [word.word for words in outputs for word in words]
    all_gaps = style.spacing.gaps_before(all_words)
    cells: list[_Cell] = []
    copied_to = done = 0
    for sentence, words in zip(segment.sentences, outputs, strict=True):
        frame, gaps = segment.text[copied_to : sentence.start], all_gaps[done : done + len(words)]
        if done and words and frame in ("", " "):
            # Thai has no full stop: there, the space is what ends a sentence.
            frame, gaps[0] = "", gaps[0] if is_mark(all_words[done - 1]) else " "
        elif words:
            gaps[0] = ""
        cells.append(_Cell("", frame))
        cells += _sentence_cells(segment.text, sentence, words, gaps, style)
        copied_to, done = sentence.end, done + len(words)
    return [cell for cell in [*cells, _Cell("", segment.text[copied_to:])] if cell.text]


def _text(cells: Sequence[_Cell]) -> str:
    return "".join([cell.gap + cell.text for cell in cells])


def _is_inside_pair(cells: Sequence[_Cell], joint: int) -> bool:
    """Whether a joint is beside a tag such as `**`, which a space would take its meaning from."""
    return any(one.is_tag and not one.text.startswith("<") for one in cells[joint - 1 : joint + 1])


def _harmful_joints(cells: Sequence[_Cell], prose: frozenset[str]) -> Iterator[list[int]]:
    """Per fault: the cells that a space before them would keep from causing it."""
    ends = list(accumulate(len(cell.gap) + len(cell.text) for cell in cells))
    recognised: set[int] = set()
    for span in find_verbatim(_text(cells), prose):
        first, last = bisect_right(ends, span.start), bisect_left(ends, span.end)
        if span.kind != BREAK:
            recognised.update(
                place
                for place in range(first, last + 1)
                if span.start <= ends[place] - len(cells[place].text) and ends[place] <= span.end
            )
            yield [at for at in range(first + 1, last + 1) if not _is_inside_pair(cells, at)]
    for place, cell in enumerate(cells):
        if cell.word and cell.word.spelling != cell.word.word and place not in recognised:
            yield [joint for joint in (place + 1, place) if 0 < joint < len(cells)]


def _keep_verbatim_apart(cells: Sequence[_Cell], prose: frozenset[str]) -> None:
    """Add spaces where joining would alter or invent verbatim text, as `3` `,` `5` would."""
    for attempt in range(_GENTLE_ROUNDS + 2):
        faults = [
            [at for at in joints if not cells[at].gap] for joints in _harmful_joints(cells, prose)
        ]
        if not any(faults):
            return
        for joints in faults:
            for joint in joints[-1:] if attempt < _GENTLE_ROUNDS else joints:
                cells[joint].gap = " "


def _add_access_key(segment: Segment, cells: Sequence[_Cell]) -> None:
    assert segment.access_key
    marker, place = segment.access_key
    worded = [(cell, cell.word) for cell in cells if cell.word]
    texts = [cell.text for cell, _ in worded]
    words = [word for _, word in worded]
    if spot := mark_access_key(segment.access_key, segment.text[place], words, texts):
        cell, offset = worded[spot[0]][0], spot[1]
        cell.text = cell.text[:offset] + marker + cell.text[offset:]


def join(
    segment: Segment, outputs: Sequence[Sequence[OutputWord]], style: Style
) -> tuple[str, list[tuple[int, int] | None]]:
    """Join output words as `TextCodec.join_with_spans` does, in the target side's `style`."""
    mended = [
        words
        if sentence.exact or sentence.arcs
        else balanced(sentence.tokens, words, style.enclosing)
        for sentence, words in zip(segment.sentences, outputs, strict=True)
    ]
    cells = _cells(segment, list(map(_without_stray_spaces, mended)), style)
    _keep_verbatim_apart(cells, style.splitting.prose)
    if segment.access_key:
        _add_access_key(segment, cells)
    ends = accumulate(len(cell.gap) + len(cell.text) for cell in cells)
    spans = {
        id(cell.word): (end - len(cell.text), end) for cell, end in zip(cells, ends, strict=True)
    }
    return _text(cells), [spans.get(id(word)) for words in outputs for word in words]

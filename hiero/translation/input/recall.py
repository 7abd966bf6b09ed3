"""Sentences that were taught come back as they were taught."""

from hiero.models.lessons.lesson import Lesson
from hiero.models.lessons.taught import LessonCorpus
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.segment import Segment, Sentence, Term, Token


def _as_taught(
    tokens: list[Token], start: int, end: int, lesson: Lesson, codec: TextCodec
) -> Sentence:
    """Make a sentence of one term, whose only translation is the lesson's."""
    source = tuple(
        word for token in tokens for word in (token.words if token.term else [token.spelling])
    )
    target = tuple(token.spelling for token in codec.target_segment(lesson.target).tokens)
    term = Term(source, {target or (lesson.target,): lesson.target})
    return Sentence([Token(source[0], start, end, term=term)], start, end, lesson=lesson.number)


def with_taught_sentences(segment: Segment, taught: LessonCorpus, codec: TextCodec) -> Segment:
    """Put each lesson's translation in place of the line, or the sentence, that it holds."""
    if not (taught.lessons and segment.sentences):
        return segment
    line = segment.typed
    if lesson := taught.recall(line):
        start, end = len(line) - len(line.lstrip()), len(line.rstrip())
        return Segment(line, [_as_taught(segment.tokens, start, end, lesson, codec)])
    for place, sentence in enumerate(segment.sentences):
        if lesson := taught.recall(segment.text[sentence.start : sentence.end]):
            extent = sentence.start, sentence.end
            segment.sentences[place] = _as_taught(sentence.tokens, *extent, lesson, codec)
    return segment

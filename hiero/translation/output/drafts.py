"""Making a `Draft` of a search's result, and one draft of several."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate
from math import prod

from hiero.base.pauses import pause
from hiero.text.segments.codec import TextCodec
from hiero.text.segments.draft import Draft, Note
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.matches import ExactMatch
from hiero.text.segments.segment import OutputWord, Token, is_mark
from hiero.translation.output.compounds import compounds_among
from hiero.translation.output.confidence import RIVALS, evidence_of, probability
from hiero.translation.output.match_notes import exact_note, near_note
from hiero.translation.output.results import KBest
from hiero.translation.output.trouble import Trouble, number_troubles, term_troubles, word_troubles
from hiero.translation.output.word_links import linked_words
from hiero.translation.translator import Translator

DOUBTFUL = 0.35  # a word or a translation below this confidence is pointed out
# What is left of a confidence after each note of trouble, and after a match from another context.
_GRAVE, _SLIGHT, _OTHER_CONTEXT = 0.5, 0.85, 0.9


def _lowered(confidence: float, troubles: Sequence[Trouble]) -> float:
    """A turned meaning spoils a translation, however many of its words are right."""
    return round(confidence * prod(_GRAVE if one.is_grave else _SLIGHT for one in troubles), 3)


def _sureness(match: ExactMatch) -> float:
    return match.agreement * (1.0 if match.fits else _OTHER_CONTEXT)


def exact_draft(source: str, tokens: Sequence[Token], match: ExactMatch) -> Draft:
    """Make the draft of a text that has an exact match, given its tokens."""
    troubles = [*number_troubles(source, match.target), *term_troubles(tokens, match.target)]
    notes = exact_note(match), *(trouble.note for trouble in troubles)
    return Draft(match.target, _lowered(_sureness(match), troubles), notes=notes)


def _remarks(kbest: KBest, text: str) -> tuple[list[Note], list[Trouble]]:
    """Find the notes on the matches of a list's first translation, `text`, and its trouble."""
    segment, system = kbest.segment, kbest.system
    notes, troubles = list[Note](), list[Trouble]()
    for sentence in segment.sentences:
        if sentence.exact:
            notes.append(exact_note(sentence.exact))
            troubles += term_troubles(sentence.replaced, sentence.exact.target)
    if (notes or system.parts.lexicon) and not segment.is_lattice:
        troubles += number_troubles(segment.text, text)
    for search in kbest.searches:
        pause()
        notes += filter(None, [near_note(search)])
        words = linked_words(system.rules, search, 0)
        troubles += word_troubles(system.parts, search, words, segment.text)
    return notes, list(dict.fromkeys(troubles))


def _whole_words(
    words: Sequence[OutputWord],
    spans: Sequence[tuple[int, int] | None],
    doubtful: set[int],
    guesses: Sequence[Note],
) -> list[tuple[int, int]]:
    """Find the spans of the doubtful words. A compound is one word, and doubtful if it is new."""
    groups, named = {at: range(at, at + 1) for at in doubtful}, {note.words for note in guesses}
    for places in compounds_among(words):
        if doubtful.intersection(places) or ("".join(words[at].form for at in places),) in named:
            groups |= dict.fromkeys(places, places)
    ends = ((spans[places[0]], spans[places[-1]]) for places in groups.values())
    return sorted({(first[0], last[1]) for first, last in ends if first and last})


def draft_of(kbest: KBest, codec: TextCodec) -> Draft:
    """Make a draft of the first translation of a list that was asked for at least RIVALS."""
    segment, system = kbest.segment, kbest.system
    if kbest.is_blank:
        return Draft("", 0.0)
    evidence = [evidence_of(system, search) for search in kbest.searches]
    outputs = kbest.outputs(0)
    text, spans = codec.join_with_spans(segment, outputs)
    notes, troubles = _remarks(kbest, text)
    words = [
        (word, one.exact)
        for one, own in zip(segment.sentences, outputs, strict=True)
        for word in own
    ]
    signs = [one for found in evidence for one in found.signs]
    named = {word.casefold() for note, _ in troubles if note.kind != "lost" for word in note.words}
    weighted, letters, doubtful = 0.0, 0, set[int]()
    for place, ((word, exact), own) in enumerate(zip(words, signs, strict=True)):
        if is_mark(word.word) or (own is None and not (word.origin and word.origin.term)):
            continue  # marks and placeholders would only pad the mean
        chance = probability(own, system) if own else _sureness(exact) if exact else 1.0
        weighted, letters = weighted + chance * len(word.word), letters + len(word.word)
        is_new = any(token.is_new for token in word.linked)
        if own and (own.unknown or is_new or chance < DOUBTFUL or word.word.casefold() in named):
            doubtful.add(place)
    tokens = (token for found in evidence for token in found.unknown)
    unknown = dict.fromkeys(segment.text[token.start : token.end] or token.word for token in tokens)
    confidence = _lowered(weighted / letters if letters else 1.0, troubles)
    guesses = kbest.guess_notes(outputs)
    notes += [*(trouble.note for trouble in troubles), *guesses]
    marked = _whole_words([word for word, _ in words], spans, doubtful, guesses)
    return Draft(text, confidence, tuple(unknown), tuple(marked), tuple(notes))


def combined(text: str, drafts: Sequence[Draft]) -> Draft:
    """Make one draft, without doubtful words, of a text that was translated in parts."""
    sizes = [sum(map(str.isalpha, draft.text)) or draft.confidence < 1 for draft in drafts]
    total = sum(draft.confidence * size for draft, size in zip(drafts, sizes, strict=True))
    unknown = dict.fromkeys(word for draft in drafts for word in draft.unknown_words)
    confidence = round(total / sum(sizes), 3) if any(sizes) else 1.0
    notes = dict.fromkeys(note for draft in drafts for note in draft.notes)
    return Draft(text, confidence, tuple(unknown), (), tuple(notes))


def joined_lines(drafts: Sequence[Draft]) -> Draft:
    starts = accumulate((len(draft.text) + 1 for draft in drafts), initial=0)
    doubtful = tuple(
        (offset + start, offset + end)
        for offset, draft in zip(starts, drafts, strict=False)
        for start, end in draft.doubtful
    )
    return replace(combined("\n".join(draft.text for draft in drafts), drafts), doubtful=doubtful)


def draft_text(translator: Translator, text: str, glossary: Glossary) -> Draft:
    """Translate a text line by line, in this thread."""
    lines = translator.reader.inputs(text)
    lists = (translator.decode(line, RIVALS, glossary) for line in lines)
    return joined_lines([draft_of(kbest, translator.codec) for kbest in lists])

"""Making a `Draft` of a search's result, and one draft of several."""

from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from hiero.text.segments.codec import TextCodec
from hiero.text.segments.draft import Draft
from hiero.text.segments.glossary import Glossary
from hiero.text.segments.segment import is_mark
from hiero.translation.output.confidence import RIVALS, evidence_of, probability
from hiero.translation.output.results import KBest
from hiero.translation.translator import Translator

DOUBTFUL = 0.35  # a word or a translation below this confidence is pointed out


def draft_of(kbest: KBest, codec: TextCodec) -> Draft:
    """Make a draft of the first translation of a list that was asked for at least RIVALS."""
    segment, system = kbest.segment, kbest.system
    if kbest.is_blank:
        return Draft("", 0.0)
    evidence = [evidence_of(system, search) for search in kbest.searches]
    outputs = kbest.outputs(0)
    text, spans = codec.join_with_spans(segment, outputs)
    words = [word for output in outputs for word in output]
    signs = [one for found in evidence for one in found.signs]
    weighted, letters, doubtful = 0.0, 0, []
    for word, own, span in zip(words, signs, spans, strict=True):
        if is_mark(word.word) or (own is None and not (word.origin and word.origin.term)):
            continue  # marks and placeholders would only pad the mean
        chance = probability(own, system) if own else 1.0
        weighted, letters = weighted + chance * len(word.word), letters + len(word.word)
        if own and span and (own.unknown or chance < DOUBTFUL):
            doubtful.append(span)
    tokens = (token for found in evidence for token in found.unknown)
    unknown = dict.fromkeys(segment.text[token.start : token.end] or token.word for token in tokens)
    return Draft(
        text, round(weighted / letters, 3) if letters else 1.0, tuple(unknown), tuple(doubtful)
    )


def combined(text: str, drafts: Sequence[Draft]) -> Draft:
    """Make one draft, without doubtful words, of a text that was translated in parts."""
    sizes = [sum(map(str.isalpha, draft.text)) or draft.confidence < 1 for draft in drafts]
    total = sum(draft.confidence * size for draft, size in zip(drafts, sizes, strict=True))
    unknown = dict.fromkeys(word for draft in drafts for word in draft.unknown_words)
    return Draft(text, round(total / sum(sizes), 3) if any(sizes) else 1.0, tuple(unknown))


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

"""Learning from an aligned corpus which words it joins, and how."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from hiero.models.words.classifier import fit
from hiero.models.words.compounding import (
    SHORTEST_PART,
    Compounding,
    compound_clues,
    compound_of,
    filler_keys,
    may_join,
    would_join,
)
from hiero.models.words.linking import LinkedCorpus
from hiero.models.words.translations import Translations

_LONGEST_FILLER = 2
_LEAST_SHARE, _FEWEST = 0.02, 10  # of the target's words that must be compounds
_LEAST_LINKED = 0.05  # the probability of a part, given the source word that it stands for
_LOOKED_AT = 5  # uses of a word
_PENALTY = 0.5
_MOST_APART = 100_000


class _Compound(NamedTuple):
    modifier: str
    filler: str
    head: str


def _splits(word: str, usual_case: Mapping[str, str]) -> Iterator[_Compound]:
    text = word.lower()
    for end in range(SHORTEST_PART, len(text) - SHORTEST_PART + 1):
        if modifier := usual_case.get(text[:end]):
            for start in range(end, min(end + _LONGEST_FILLER, len(text) - SHORTEST_PART) + 1):
                if head := usual_case.get(text[start:]):
                    yield _Compound(modifier, text[end:start], head)


def _sources_by_word(translations: Translations) -> dict[str, set[str]]:
    """List the source words that each target word translates by itself."""
    found = defaultdict[str, set[str]](set)
    for source in translations.sources.words:
        for phrase, given_word, _ in translations.of(source):
            if given_word >= _LEAST_LINKED:
                found[phrase.lower()].add(source)
    return found


def _compounds(
    corpus: LinkedCorpus, translations: Translations, usual_case: Mapping[str, str]
) -> Iterator[tuple[_Compound, int]]:
    """Find the words whose two parts translate neighbours in the source, each with its uses."""
    (source, target), sources = corpus, _sources_by_word(translations)
    places = np.argsort(target.text.values, kind="stable")
    bounds = target.text.values[places].searchsorted(np.arange(len(target.words) + 1)).tolist()
    for word, start, end in zip(target.words, bounds, bounds[1:], strict=False):
        splits = [one for one in _splits(word, usual_case) if compound_of(*one) == word]
        uses = places[start : min(end, start + _LOOKED_AT)] if splits else places[:0]
        neighbours = [
            pair
            for sentence in target.text.offsets.searchsorted(uses, "right") - 1
            for pair in pairwise(source.words[at].lower() for at in source.text.run(sentence))
        ]
        for split in splits:
            first, second = sources[split.modifier.lower()], sources[split.head.lower()]
            if any(one in first and other in second for one, other in neighbours):
                yield split, end - start
                break


def _kept_apart(corpus: LinkedCorpus) -> Counter[tuple[str, str]]:
    """Count the neighbours in the target that are linked to neighbours in the source."""
    source, (words, text, linked) = corpus
    keys = source.linked << 32 | linked
    places = linked[np.isin(keys + (1 << 32) + 1, keys) & ~np.isin(linked + 1, text.offsets)]
    pairs, counts = np.unique(
        text.values[places].astype(np.int64) << 32 | text.values[places + 1], return_counts=True
    )
    found = ((words[pair >> 32], words[pair % 2**32]) for pair in pairs.tolist())
    return Counter(
        {pair: count for pair, count in zip(found, counts.tolist(), strict=True) if may_join(*pair)}
    )


def _fillers(compounds: list[_Compound]) -> dict[str, str]:
    """Choose the usual filler for each key. An ending needs more than one modifier to tell."""
    seen = defaultdict[str, Counter[str]](Counter)
    for modifier, filler, _ in compounds:
        seen[modifier][filler] += 1
    usual = {modifier: own.most_common(1)[0][0] for modifier, own in seen.items()}
    seen.clear()
    for modifier, filler in usual.items():
        for key in filler_keys(modifier)[1:]:
            seen[key][filler] += 1
    counted = ((key, *own.most_common(1)[0]) for key, own in seen.items())
    shared = {key: filler for key, filler, count in counted if count > 2 or not key}
    return shared | {filler_keys(modifier)[0]: filler for modifier, filler in usual.items()}


def learn_compounding(
    corpus: LinkedCorpus, translations: Translations, usual_case: Mapping[str, str]
) -> Compounding:
    """Learn to tell the corpus's compounds from the pairs of words that it writes apart."""
    found = dict(_compounds(corpus, translations, usual_case))
    if len(found) < max(_LEAST_SHARE * len(corpus.target.words), _FEWEST):
        return Compounding(np.zeros(0, np.float16), {}, {})
    apart = _kept_apart(corpus)
    sample = list(apart)[:: 1 + len(apart) // _MOST_APART]
    examples = [compound_clues(one.modifier, one.head) for one in found]
    examples += [compound_clues(*pair) for pair in sample]
    weights = fit(examples, [True] * len(found) + [False] * len(sample), _PENALTY)
    pairs: dict[str, str | None] = {
        " ".join(one): None for one in apart if would_join(weights, *one)
    }
    for (modifier, filler, head), uses in found.items():
        if uses > apart[modifier, head]:
            pairs[f"{modifier} {head}"] = filler
    return Compounding(weights, _fillers(list(found)), pairs)

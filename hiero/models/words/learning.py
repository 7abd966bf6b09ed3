"""Learning the word table from an aligned corpus."""

from collections import Counter
from collections.abc import Iterable, Set
from pathlib import Path

import numpy as np

from hiero.base.jit import Array
from hiero.base.lines import Lines, PathLike, split_tokens
from hiero.models.array_files import packed_words
from hiero.models.words.classifier import fit, word_shape
from hiero.models.words.compound_learning import learn_compounding
from hiero.models.words.linking import LinkedCorpus, count_links
from hiero.models.words.mining import MinedPair, mine
from hiero.models.words.names import may_open, name_clues
from hiero.models.words.spelling import is_spelt
from hiero.models.words.table import WORD_TABLE, WordFile
from hiero.models.words.translations import Counted, Translations
from hiero.text.segments.scripts import script_of

_RARE = 2  # uses; such words stand in for those that the corpus lacks
_MOST_EXAMPLES, _NAME_PENALTY = 20_000, 3.0
_LEAST_SCRIPT_SHARE = 0.01  # of the target's words
_LEAST_GIVEN_WORD, _LEAST_GIVEN_PHRASE, _LONGEST_NAME = 0.3, 0.2, 25
_FEWEST_NAMES = 30  # that a letter model needs


def _target_counts(texts: Iterable[PathLike]) -> dict[str, int]:
    counts = Counter(word for text in texts for line in Lines(text) for word in split_tokens(line))
    return {word: count for word, count in counts.most_common() if is_spelt(word)}


def _scripts(words: Iterable[str]) -> list[str]:
    counts = Counter(map(script_of, words))
    return [one for one, count in counts.items() if count >= _LEAST_SCRIPT_SHARE * counts.total()]


def _transliterations(translations: Translations) -> list[MinedPair]:
    """Mine the words that are linked mainly to each other, and are in different scripts."""
    pairs = {
        (word, phrase.lower()): None
        for word in translations.sources.words
        for phrase, given_word, given_phrase in translations.of(word, 2)
        if given_word >= _LEAST_GIVEN_WORD and given_phrase >= _LEAST_GIVEN_PHRASE
        if " " not in phrase and max(len(word), len(phrase)) <= _LONGEST_NAME
        if script_of(word) != script_of(phrase)
    }
    mined = mine(list(pairs)) if len(pairs) >= _FEWEST_NAMES else []
    return mined if len(mined) >= _FEWEST_NAMES else []


def _name_weights(corpus: LinkedCorpus, transliterated: Set[str]) -> Array:
    """Learn which of the rare words are carried over."""
    (words, text, _), target = corpus
    is_rare = (np.bincount(text.values, minlength=len(words)) <= _RARE) & list(map(is_spelt, words))
    places = np.flatnonzero(is_rare[text.values])
    places = places[:: 1 + len(places) // _MOST_EXAMPLES]
    examples, labels = [], []
    for place, pair in zip(places, text.offsets.searchsorted(places, "right") - 1, strict=True):
        word = words[text.values[place]]
        previous = words[text.values[place - 1]] if place > text.offsets[pair] else None
        examples.append(name_clues(word, may_open(previous)))
        written = {target.words[at].lower() for at in target.text.run(pair).tolist()}
        labels.append(word.lower() in written or word.lower() in transliterated)
    return fit(examples, labels, _NAME_PENALTY)


def learn_word_table(
    corpus: LinkedCorpus, target_texts: Iterable[PathLike], output: Path
) -> list[MinedPair]:
    """Write the table. Returns the corpus's transliterations, if a letter model has enough."""
    links, counts = count_links(corpus), _target_counts(target_texts)
    translations, usual_case = (
        Translations(links),
        {word.lower(): word for word in reversed(counts)},
    )
    mined = _transliterations(translations)
    shapes = Counter(word_shape(usual_case[pair.target]) for pair in mined)
    sources = {word.lower() for word in corpus.source.words if is_spelt(word)}
    content = WordFile(
        links,
        packed_words(sorted(word for word in sources if not translations.count(word))),
        Counted(packed_words(counts), np.array(list(counts.values()), np.float32)),
        _name_weights(corpus, {pair.source for pair in mined}),
        max(shapes, key=shapes.__getitem__, default="lower"),
        _scripts(counts),
        learn_compounding(corpus, translations, usual_case),
    )
    WORD_TABLE.write(output, content)
    return mined

"""`hiero pair`: the sentences of documents, beside their translations."""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from hiero.base.lines import Lines, PathLike
from hiero.text.languages import LanguagePair
from hiero.training.pairing.documents import SentencePair, pair_files
from hiero.training.pairing.files import file_pairs, languages_of
from hiero.training.pairing.sides import stems_of
from hiero.translation.model_folder.manifest import read_manifest
from hiero.translation.model_folder.opening import open_translator
from hiero.translation.translator import Translator

_TRUST = 4.0  # a word's rules count as this many of its uses in the documents
_BEST, _LONGEST = 3, 2  # rules of a word, and their words


def _dictionary(translator: Translator, texts: Iterable[str]) -> Iterator[tuple[str, str, float]]:
    words = dict.fromkeys(
        one.word for text in texts for one in translator.codec.segment(text).tokens
    )
    for word in filter(str.isalpha, words):
        rules = (
            one for one in translator.system.rules.rules_of((word,)) if len(one.target) <= _LONGEST
        )
        found = [(10 ** one.features.get("PhraseEgivenF", 0), one.target) for one in rules]
        for chance, target in sorted(found, key=lambda one: -one[0])[:_BEST]:
            own, others = stems_of(word), stems_of(" ".join(map(str, target)))
            count = _TRUST * min(chance, 1) / max(len(own) * len(others), 1)
            yield from ((stem, other, count) for stem in own for other in others)


def paired_with_languages(
    source: PathLike, target: PathLike, lines: bool, model: PathLike | None, asked: LanguagePair
) -> tuple[list[list[SentencePair]], LanguagePair]:
    """Pair each document. Languages that are not asked for come from the model or the names."""
    dictionary, choices = None, [asked]
    if model:
        manifest = read_manifest(Path(model), fast=True, memory=False).without_user_features()
        dictionary = partial(_dictionary, open_translator(Path(model), manifest))
        choices.append(manifest.text.languages)
    files = file_pairs([source], [target])
    choices.append(languages_of(*files[0]))
    own, other = (next(filter(None, side), None) for side in zip(*choices, strict=True))
    opened = [(Lines(one), Lines(two)) for one, two in files]
    return pair_files(opened, (own, other), lines, dictionary), (own, other)


def pair_documents(
    source: PathLike,
    target: PathLike,
    *,
    lines: bool = False,
    model: PathLike | None = None,
    languages: LanguagePair = (None, None),
) -> list[SentencePair]:
    """Pair the sentences of a document and its translation, or of two folders of such.

    With `lines`, each line of a plain file is a sentence. `model` is the folder of a model for
    these languages, whose rules then help.
    """
    documents, _ = paired_with_languages(source, target, lines, model, languages)
    return [pair for pairs in documents for pair in pairs]

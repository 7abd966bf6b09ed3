"""Noticing that a folder is trained again for other languages, to which its lessons are foreign."""

from collections import Counter
from pathlib import Path

import numpy as np

from hiero.base.errors import HieroError, log
from hiero.models.array_files import unpacked_words
from hiero.models.lessons.journal import JOURNAL, Journal
from hiero.models.on_demand.storage import is_index, read_index
from hiero.models.words.spelling import is_spelt
from hiero.text.languages import same_language
from hiero.translation.model_folder.manifest import Manifest, read_manifest

# Two texts of one language share more of their running words than this, whatever their subjects.
_LEAST_SHARED = 0.25


def _word_counts(grammar: Path) -> list[Counter[str]]:
    """Count the words of both sides of an indexed corpus."""
    content, sides = read_index(grammar), [Counter[str](), Counter[str]()]
    for counts, words, side in zip(
        sides, (content.source_words, content.target_words), content.rules.corpus, strict=True
    ):
        uses = np.bincount(side.tokens["word"]).tolist()
        for word, count in zip(unpacked_words(words), uses, strict=False):
            counts[word.lower()] += count * is_spelt(word)
    return sides


def _share_little(*texts: Counter[str]) -> bool:
    shared = texts[0].keys() & texts[1].keys()
    return all(sum(map(one.__getitem__, shared)) < _LEAST_SHARED * one.total() for one in texts)


def has_other_languages(folder: Path, new: Manifest) -> bool:
    """Compare a new model with the one in a folder: by their codes, or else by their words."""
    try:
        old = read_manifest(folder)
        codes = list(zip(old.text.languages, new.text.languages, strict=True))
        if any(one and other and not same_language(one, other) for one, other in codes):
            return True
        grammars = [folder / one.files["grammar"] for one in (old, new)]
        if all(map(all, codes)) or not all(map(is_index, grammars)):
            return False
        sides = zip(codes, *map(_word_counts, grammars), strict=True)
        return any(_share_little(*texts) for own, *texts in sides if not all(own))
    except HieroError:  # there is no model, or a damaged one that is being mended
        return False


def set_lessons_aside(folder: Path) -> None:
    if aside := Journal(folder / JOURNAL).set_aside():
        cause = "the model in %s was for other languages, so its lessons are set aside in %s"
        log.warning(
            f"{cause}; to use them, copy that into a model of theirs as %s", folder, aside, JOURNAL
        )

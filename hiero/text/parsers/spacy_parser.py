"""spaCy's dependency parsers, with their trees turned into phrases."""

import os
import re
import warnings
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from hiero.base.errors import HieroError
from hiero.base.sharing import ProcessLock
from hiero.text.trees.dependencies import Dependency
from hiero.text.trees.phrases import phrase_tree
from hiero.text.trees.tree import Tree

_UNUSED = ["ner", "lemmatizer", "trainable_lemmatizer", "senter"]


def _load(name: str) -> Any:
    if find_spec("spacy") is None:
        raise HieroError(f"the parser spacy:{name} needs spaCy; run `pip install spacy`")
    import spacy

    # A model's manifest gives the name, so it must never import just any package.
    if name not in spacy.util.get_installed_models() and not os.path.isdir(name):
        if not re.fullmatch(r"[a-z]{2,3}_\w+", name):
            example = "such as de_core_news_sm"
            raise HieroError(f"{name} is no folder, nor the name of a spaCy model, {example}")
        raise HieroError(f"spaCy has no model {name}; run `python -m spacy download {name}`")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return spacy.load(name, exclude=_UNUSED)
    except Exception as error:  # a model's parts raise what they like; most name the mend
        raise HieroError(f"spaCy cannot load {name}: {' '.join(str(error).split()):.400}") from None


def _dependencies(document: Any) -> list[Dependency]:
    return [
        Dependency(
            word.text,
            word.pos_ or "_",
            word.tag_ or "_",
            0 if word.head.i == word.i else word.head.i + 1,
            word.dep_,
        )
        for word in document
    ]


class SpacyParser:
    def __init__(self, name: str) -> None:
        """`name` is that of an installed model, or its folder."""
        self._pipeline, self._lock = _load(name), ProcessLock()
        if not self._pipeline.has_pipe("parser"):
            raise HieroError(f"spaCy's model {name} has no parser; choose one with `core` or `dep`")
        meta = self._pipeline.meta
        self.version = f"{meta['lang']}_{meta['name']} {meta['version']}"

    def parse(self, sentences: Sequence[str]) -> list[Tree]:
        # Without a memory zone, spaCy keeps every word that it has ever seen.
        with self._lock, self._pipeline.memory_zone():
            parses = list(map(_dependencies, self._pipeline.pipe(sentences)))
        return list(map(phrase_tree, parses))

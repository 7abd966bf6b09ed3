"""The word table: the file that holds all that guesses are made from."""

from functools import cached_property
from typing import NamedTuple

from hiero.base.jit import Array
from hiero.base.lines import PathLike
from hiero.models.array_files import ArrayFile, unpacked_words
from hiero.models.words.classifier import in_shape, probability
from hiero.models.words.compounding import Compounding
from hiero.models.words.names import name_clues
from hiero.models.words.relatives import Relatives
from hiero.models.words.translations import Counted, Spellings, Translations, WordLinks


class WordFile(NamedTuple):
    """A word table's contents. These fields' names, and those within, are part of the format."""

    links: WordLinks
    unlinked: Array  # the source's other words, in lower case; see `packed_words`
    targets: Counted  # the words of the target side, and of any monolingual text
    name_weights: Array  # for `name_clues`
    name_shape: str  # the usual `word_shape` of a transliteration
    target_scripts: list[str]  # those that the target side uses, as `script_of` names them
    compounding: Compounding


WORD_TABLE = ArrayFile(WordFile, b"hiero-mt words\0\0", 3, "a word table")


class WordTable:
    """An open word table, which unpacks each part when it is first needed."""

    def __init__(self, path: PathLike) -> None:
        self._file = WORD_TABLE.read(path)
        self.compounding, self.target_scripts = self._file.compounding, self._file.target_scripts

    @cached_property
    def translations(self) -> Translations:
        return Translations(self._file.links)

    @cached_property
    def relatives(self) -> Relatives:
        return Relatives(self.translations)

    @cached_property
    def target_counts(self) -> dict[str, int]:
        """Count the target's words, the most frequent first."""
        texts, counts = self._file.targets
        return dict(zip(unpacked_words(texts), counts.tolist(), strict=True))

    @cached_property
    def usual_case(self) -> dict[str, str]:
        """Map each target word in lower case to its most frequent spelling."""
        return {word.lower(): word for word in reversed(self.target_counts)}

    @cached_property
    def targets(self) -> Spellings:
        return Spellings(list(self.usual_case))

    @cached_property
    def _unlinked(self) -> set[str]:
        return set(unpacked_words(self._file.unlinked))

    def is_new(self, word: str) -> bool:
        """Whether the corpus's source side lacks a word, in any case."""
        return not (self.translations.count(word.lower()) or word.lower() in self._unlinked)

    def as_name(self, word: str) -> str:
        """Give a transliteration the case that the corpus's own have."""
        return in_shape(word, self._file.name_shape)

    def name_chance(self, word: str, opens: bool) -> float:
        """Estimate how likely a new source word is to be copied or transliterated."""
        return probability(self._file.name_weights, name_clues(word, opens))

"""The features of guesses. `hiero/translation/guessing` gives each guess its values."""

from hiero.translation.features.contract import Column, Feature
from hiero.translation.parts import Parts

BORROWED, EDITED, LIKENESS = "Borrowed", "BorrowedEdited", "BorrowedLikeness"
GIVEN_WORD, GIVEN_PHRASE = "BorrowedEgivenF", "BorrowedFgivenE"
TRANSLITERATED, LETTERS, KIND = "Transliterated", "Letters", "GuessKind"
FOREIGN_COPY, TERM_FORM = "ForeignCopy", "TermForm"


class Guesses(Feature):
    """Declares the columns of the rules that come with a new word or with a term."""

    kind = "rule"
    columns = (
        *(
            Column(name, start, meaning, needs="words")
            for name, start, meaning in (
                (BORROWED, -1.5, "1 for a new word's translation that comes from a relative"),
                (EDITED, -0.2, "1 if that translation is edited as the word is"),
                (LIKENESS, 0.5, "log10 likeness of the word and the relative"),
                (GIVEN_WORD, 1.0, "log10 probability of the translation, given the relatives"),
                (GIVEN_PHRASE, 0.8, "log10 probability of the relatives, given the translation"),
                (KIND, 1.0, "log10 chance that a word is a name, or for a borrowed one, is none"),
                (FOREIGN_COPY, -20.0, "1 for a copy in a script that the target never has"),
                (TERM_FORM, 0.7, "log10 uses of a term's form, over those of its commonest"),
            )
        ),
        Column(TRANSLITERATED, -0.5, "1 for a new word that is spelt out", needs="letters"),
        Column(LETTERS, 2.0, "the letter model's score, less that of its best", needs="letters"),
    )

    def fits(self, parts: Parts) -> bool:
        return parts.word_table is not None

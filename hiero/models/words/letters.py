"""A name as a sentence of letters, which is how the letter model reads and writes it."""

START, END = "<word>", "</word>"  # so that rules can tell a first or a last letter


def as_letters(word: str) -> list[str]:
    return [START, *word, END]

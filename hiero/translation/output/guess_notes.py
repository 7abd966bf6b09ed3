"""Notes on the words of a translation that no rule of the corpus vouches for."""

from collections.abc import Iterator, Sequence

from hiero.models.words.cutting import JOINER
from hiero.text.segments.draft import Note
from hiero.text.segments.segment import Guess, OutputWord, Token
from hiero.translation.output.compounds import compounds_among
from hiero.translation.parts import Parts


def _how(guess: Guess) -> str:
    written = " ".join(guess.target)
    if guess.basis is None:
        return f'"{written}" is a guess at its spelling'
    relative, translation = guess.basis
    lent = "" if translation == written else f', which is "{translation}"'
    return f'"{written}" is a guess from "{relative}"{lent}'


def _key(token: Token) -> tuple[int, str]:
    return token.start, token.word


def _of_source(line: str, tokens: Sequence[Token], words: Sequence[OutputWord]) -> Iterator[Note]:
    guesses = {_key(word.linked[0]): word.guess for word in words if word.guess}
    copied = {_key(word.origin) for word in words if word.origin}
    for place, token in enumerate(tokens):
        whole = token.whole or token
        typed, guess = line[token.start : token.end] or whole.word, guesses.get(_key(whole))
        is_its_own = guess and guess.basis and guess.basis[0].lower() == whole.word.lower()
        if guess and not is_its_own:
            kind = "new" if whole.is_new else "rare"
            yield Note("guess", f'"{typed}" is {kind}: {_how(guess)}', (typed,))
        elif token.reach > 1 and whole.is_new and _key(whole) not in copied:
            parts = (one.word.lstrip(JOINER) for one in tokens[place : place + token.reach])
            yield Note("guess", f'"{typed}" is new: it is read as {" + ".join(parts)}', (typed,))


def guess_notes(
    parts: Parts, line: str, tokens: Sequence[Token], words: Sequence[OutputWord]
) -> list[Note]:
    """Describe the guesses among the `words` that translate some tokens of a line."""
    notes = list(_of_source(line, tokens, words))
    for places in compounds_among(words):
        whole = "".join(words[place].form for place in places)
        if parts.word_table and whole not in parts.word_table.target_counts:
            pieces = " and ".join(f'"{words[place].word}"' for place in places)
            notes.append(
                Note("guess", f'"{whole}" is a guess, put together from {pieces}', (whole,))
            )
    return notes

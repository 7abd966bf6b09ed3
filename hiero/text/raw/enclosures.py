"""Finding the pairs of quotes and of brackets among some words, and how a corpus writes them."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hiero.base.normal_forms import in_normal_form
from hiero.text.segments.segment import Token

Family = Literal["quote", "bracket"]

# Each opening mark, with those that may close it in some language.
_QUOTES = {
    '"': '"',
    "'": "'",
    "`": "'`",
    "“": "”",
    "”": "”",
    "„": "“”",
    "‘": "’",
    "‚": "‘’",
    "«": "»",
    "»": "«»",
    "‹": "›",
    "›": "‹",
    "「": "」",
    "『": "』",
}
_BRACKETS = dict(zip("([{<（［【《〈〔", ")]}>）］】》〉〕", strict=True))
_CLOSERS = _QUOTES | _BRACKETS
FAMILIES: dict[str, Family] = {
    **dict.fromkeys("".join([*_QUOTES, *_QUOTES.values()]), "quote"),
    **dict.fromkeys([*_BRACKETS, *_BRACKETS.values()], "bracket"),
}


class Enclosure(NamedTuple):
    """The places of an opening mark and of its partner."""

    opening: int
    closing: int

    @property
    def inside(self) -> range:
        return range(self.opening + 1, self.closing)


def find_enclosures(words: Sequence[str], only_opening: Sequence[bool] = ()) -> list[Enclosure]:
    """Pair the marks among some words, in the order of their opening ones."""
    waiting, found = list[int](), []
    for place, word in enumerate(words):
        if word not in FAMILIES:
            continue
        partners = [at for at in waiting if word in _CLOSERS[words[at]]]
        if partners and not (only_opening and only_opening[place]):
            found.append(Enclosure(partners[-1], place))
            del waiting[waiting.index(partners[-1]) :]
        elif word in _CLOSERS:
            waiting.append(place)
    return sorted(found)


def typed_enclosures(tokens: Sequence[Token]) -> list[Enclosure]:
    """Pair the marks of typed text, where spaces tell an opening quote from an apostrophe."""
    words, only_opening = [], []
    for before, token, after in zip([None, *tokens], tokens, [*tokens[1:], None], strict=False):
        leans_right = bool(after and after.start == token.end and after.word not in ",.;:!?")
        leans_left = bool(before and before.end == token.start)
        is_sign = (token.word == "<" and not leans_right) or (token.word == ">" and not leans_left)
        words.append("" if token.term or is_sign else token.word)
        only_opening.append(token.word in "\"'" and leans_right and not leans_left)
    return find_enclosures(words, only_opening)


@dataclass(frozen=True)
class Enclosing:
    """The pairs of marks that a corpus is in the habit of writing, the most frequent first."""

    pairs: Sequence[str] = ()
    is_learnt: bool = False  # if not, as in a model of format 2, marks stay as the rules wrote them

    def usual(self, pair: str, around: str = "") -> str:
        """Write a pair as the corpus would. A quote differs from the one `around` it, if it can."""
        if pair in self.pairs:
            return pair
        if FAMILIES[pair[0]] == "bracket":
            same = (one for one in self.pairs if _plain(one) == _plain(pair))
            return next(same, pair)
        quotes = [one for one in self.pairs if one[0] in _QUOTES and one != around]
        return min(quotes, key=lambda one: one.isascii() != pair.isascii(), default=pair)


def _plain(pair: str) -> str:
    return in_normal_form("NFKC", pair)

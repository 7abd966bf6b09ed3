"""Spelling a name in another script, by translating its letters with the decoder."""

from hiero.base.normal_forms import in_normal_form
from hiero.base.settings import DecodeSettings
from hiero.base.sharing import cached
from hiero.engines.decoder import search
from hiero.models.words.letters import END, START, as_letters
from hiero.text.segments.segment import Sentence, Token
from hiero.translation.parts import SystemFiles
from hiero.translation.search.candidates import Candidates
from hiero.translation.search.searcher import Query, Searcher
from hiero.translation.system import System

# A corpus has too few names to tune on, so these are fixed. On held-out names of a Hindi and a
# Cherokee Bible, no change to any one of them did better.
WEIGHTS = {
    "LanguageModel": 0.6,
    "WordPenalty": -1.2,
    "PhraseEgivenF": 0.6,
    "PhraseFgivenE": 0.3,
    "LexEgivenF": 0.3,
    "LexFgivenE": 0.3,
    "RuleCount": -0.1,
    "PassThrough": -20.0,
}
_SETTINGS = DecodeSettings(pop_limit=30, max_span=5, rule_limit=10)
_WIDE = DecodeSettings(pop_limit=500, max_span=5, rule_limit=20)  # for when no output is a word
_KEPT = 10  # spellings
_LEAST_KNOWN = 0.7  # of a word's letters


class Transliterator:
    """Safe to share between threads."""

    def __init__(self, grammar: str, lm: str) -> None:
        self._system = System(SystemFiles((grammar,), lm=lm))
        self._searcher = Searcher(self._system, WEIGHTS, _SETTINGS)
        self._wide_searcher = Searcher(self._system, WEIGHTS, _WIDE)
        self.spellings = cached(self._spellings, 1 << 14)

    def _readable(self, letter: str) -> str:
        """Read a letter that no name had without its accents, or else leave it out."""
        has_rule = self._system.rules.has_rule
        plain = letter if has_rule(letter) else in_normal_form("NFKD", letter)
        return "".join(filter(has_rule, plain))

    def _listed(self, letters: str, searcher: Searcher, count: int) -> dict[str, float]:
        """Find the spellings among so many best outputs, with their scores."""
        sentence = Sentence(list(map(Token, as_letters(letters))))
        (found,) = searcher([Query(sentence, search.Listing(count))])
        assert isinstance(found, Candidates)
        outputs = self._system.parts.words.spell(found.words, found.new_words)
        spellings = dict[str, float]()
        for output, score in zip(outputs, found.hypotheses.scores.tolist(), strict=True):
            text = "".join(letter for letter in output if letter not in (START, END))
            # A vowel sign needs a letter before it.
            if text[:1].isalpha() and len(spellings) < _KEPT:
                spellings.setdefault(in_normal_form("NFC", text), score)
        return spellings

    def _spellings(self, word: str) -> dict[str, float]:
        """Spell a word in lower case. Each spelling comes with how far it is behind the best."""
        letters = "".join(map(self._readable, word))
        if len(letters) < _LEAST_KNOWN * len(word):
            return {}
        spellings = self._listed(letters, self._searcher, _KEPT)
        spellings = spellings or self._listed(letters, self._wide_searcher, _WIDE.pop_limit)
        best = max(spellings.values(), default=0.0)
        return {text: score - best for text, score in spellings.items()}

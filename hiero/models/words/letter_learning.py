"""Training the letter model (Durrani et al. 2014): phrases of letters, and their language model."""

from collections.abc import Sequence
from pathlib import Path

from hiero.base.files import remove, write_lines
from hiero.base.settings import ExtractSettings, Resources
from hiero.models.extraction.aligned import read_aligned
from hiero.models.extraction.storing import write_grammar
from hiero.models.lm.estimation import estimate
from hiero.models.lm.training import store_lm
from hiero.models.words.letters import as_letters
from hiero.models.words.mining import MinedPair
from hiero.text.corpus.links import format_links

_RULES = ExtractSettings(
    preset="phrase", loose=True, max_phrase=5, smoothing="kneser-ney", max_rules=20
)
_ORDER = 4


def _links(pair: MinedPair) -> str:
    ends = len(pair.source) + 1, len(pair.target) + 1
    return format_links([(0, 0), *((i + 1, j + 1) for i, j in pair.links), ends])


def train_letter_model(pairs: Sequence[MinedPair], grammar: Path, lm: Path) -> None:
    sources = [" ".join(as_letters(pair.source)) for pair in pairs]
    targets = [" ".join(as_letters(pair.target)) for pair in pairs]
    source, target, links = (grammar.with_suffix(end) for end in (".source", ".target", ".links"))
    for path, lines in ((source, sources), (target, targets), (links, map(_links, pairs))):
        write_lines(path, lines)
    aligned = read_aligned((source, target, links), (None, None), _RULES)
    write_grammar(aligned, grammar, Resources(threads=1))
    store_lm(estimate(targets, _ORDER), lm)
    for path in (source, target, links):
        remove(path)

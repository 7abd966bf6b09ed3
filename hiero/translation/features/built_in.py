"""The list of built-in features, and the weights that tuning starts from."""

from collections.abc import Collection, Iterable, Mapping

from hiero.translation.features.added_rules import ADDED_RULE_FEATURES
from hiero.translation.features.constituents import Constituents
from hiero.translation.features.contract import Feature
from hiero.translation.features.distortion import PhraseOrder
from hiero.translation.features.grammar_columns import EXTRACTED, TRANSFER_RULES
from hiero.translation.features.guesses import Guesses
from hiero.translation.features.language_model import NgramModels, UnknownWords
from hiero.translation.features.lessons import LESSON_RULES, LessonNgrams
from hiero.translation.features.lexicon import LEXICON_RULES, LexiconScores
from hiero.translation.features.memory import FRAME_FEATURES, MatchLikeness
from hiero.translation.features.network import NetworkScore
from hiero.translation.features.word_order import WordOrder
from hiero.translation.features.word_penalty import WordPenalty

# Add new ones at the end: this is the order of the weights, and of the features in k-best lists.
BUILT_IN: tuple[Feature, ...] = (
    NgramModels(),
    UnknownWords(),
    WordPenalty(),
    *ADDED_RULE_FEATURES,
    NetworkScore(),
    EXTRACTED,
    TRANSFER_RULES,
    LESSON_RULES,
    LessonNgrams(),
    LexiconScores(),
    LEXICON_RULES,
    FRAME_FEATURES,
    MatchLikeness(),
    WordOrder(),
    Constituents(),
    PhraseOrder(),
    Guesses(),
)
COLUMNS = tuple(column for feature in BUILT_IN for column in feature.columns)
SWITCHES = tuple(dict.fromkeys(column.switch for column in COLUMNS if column.switch))


def starting_weights(
    switches: Collection[str] = (), available: Collection[str] = ()
) -> dict[str, float]:
    """The weights of the built-in features that are on, and whose needs are `available`."""
    return {
        column.name: column.start
        for column in COLUMNS
        if column.switch in (None, *switches) and column.needs in (None, *available)
    }


def switched_weights(
    switches: Collection[str], available: Collection[str] = ()
) -> dict[str, float]:
    """The starting weights of only those features that `switches` add."""
    standard = starting_weights((), available)
    weights = starting_weights(switches, available)
    return {name: weight for name, weight in weights.items() if name not in standard}


def weights_needing(need: str) -> dict[str, float]:
    """The starting weights of the features that have this need."""
    return {column.name: column.start for column in COLUMNS if column.needs == need}


def fluency_weight(weights: Mapping[str, float]) -> float:
    """Sum the weights of the language models and the network, which other features argue against.

    Weights have no fixed scale, so one that tuning cannot find is set as a multiple of this.
    """
    rivals = starts_of([NgramModels(), NetworkScore()])
    return sum(abs(weights.get(name, 0.0)) for name in rivals) or 1.0


def with_least_costs(weights: Mapping[str, float], strictness: float = 1.0) -> dict[str, float]:
    """Strengthen the costs of faults that matter more than BLEU can tell, and keep rewards so."""
    scale, bounded = strictness * fluency_weight(weights), dict(weights)
    for column in (column for column in COLUMNS if column.name in weights):
        if column.least_cost:
            bounded[column.name] = min(weights[column.name], -scale * column.least_cost)
        elif column.is_reward:
            bounded[column.name] = max(weights[column.name], 0.0)
    return bounded


def starts_of(features: Iterable[Feature]) -> dict[str, float]:
    return {column.name: float(column.start) for one in features for column in one.columns}

"""Why a sentence was translated as it was, in a translator's words."""

from collections.abc import Iterator
from typing import NamedTuple

from hiero.base.errors import HieroError
from hiero.base.pages import render
from hiero.models.grammar.rule import Gap
from hiero.serve.models import ServedModel
from hiero.translation.explain.explanation import Alternative, Explanation, explain
from hiero.translation.explain.picture import direction
from hiero.translation.explain.steps import Step
from hiero.translation.features.added_rules import PASS_THROUGH
from hiero.translation.features.built_in import COLUMNS
from hiero.translation.features.guesses import BORROWED, TRANSLITERATED

_MOST_LETTERS, _RIVALS = 2000, 3
# What it means to lose on a feature, by how that feature's name begins.
_LOSSES = {
    ("LanguageModel", "ClassLanguageModel"): "reads less like the texts that the model knows",
    ("Lesson",): "is less like what it was taught",
    (
        "WordLexicon",
        "Missing",
        "Invented",
        "Dropped",
        "KeyFaults",
        "RuleInvented",
        "RuleDropped",
    ): "seems to drop or add some meaning",
    (
        "Phrase",
        "Lex",
        "Count",
        "IsSingleton",
        "Plain",
        "Unaligned",
    ): "has translations that are rarer in the corpus",
    ("neural",): "seems less likely to the network",
    ("Order", "Swap", "InvertedGlue", "Distortion"): "has a less likely word order",
    ("MatchNgrams", "Frame", "Stale", "Unrepaired"): "is less like a match in the memory",
    ("WordPenalty",): "has a less usual length",
    ("PassThrough",): "leaves a word untranslated",
}


class _Piece(NamedTuple):
    source: str
    target: str
    origin: str
    step: Step


def explained(model: ServedModel, sentence: str) -> Explanation:
    if len(sentence) > _MOST_LETTERS:
        raise HieroError(f"give one sentence of at most {_MOST_LETTERS} letters")
    return explain(model.translator, sentence, _RIVALS, model.terms)


def _origin(step: Step, is_matched: bool) -> str:
    features = step.node.rule.features
    if PASS_THROUGH.name in features:
        return "copied as it is"
    if BORROWED in features or TRANSLITERATED in features:
        return "a guess at a new word"
    if "RuleCount" not in features:
        return "from a match, a lesson or the glossary" if is_matched else "from the glossary"
    if any(one.origin.startswith("lesson") for one in step.examples):
        return "as in a lesson"
    if "PhraseEgivenF" not in features:
        return "by a rule that was written for it"
    if features.get("IsSingletonFE"):
        return "seen once in the corpus"
    share = 10 ** features["PhraseEgivenF"]
    often = "the usual" if share >= 0.5 else "a common" if share >= 0.1 else "a rare"
    return f"{often} translation in the corpus"


def _pieces(explanation: Explanation) -> Iterator[_Piece]:
    is_matched = bool(explanation.lessons or explanation.matches)
    for step in sorted(explanation.steps, key=lambda one: one.node.start):
        sides = step.node.rule.source, step.node.rule.target
        source, target = (
            " ".join("…" if isinstance(one, Gap) else one for one in side) for side in sides
        )
        if any(map(str.isalpha, source + target)):
            yield _Piece(source, target or "nothing", _origin(step, is_matched), step)


def _why_not(rival: Alternative) -> str:
    if rival.loss < 0:
        return "scores as well, but agrees less with the other good translations"
    causes = (
        cause
        for name, _ in rival.lost_on
        for starts, cause in _LOSSES.items()
        if name.startswith(starts)
    )
    return next(causes, "scores a little lower")


def reasons_html(model: ServedModel, sentence: str, shows_numbers: bool = False) -> str:
    """Write the reasons, then the corpus's examples, and then the numbers, which may be folded."""
    explanation = explained(model, sentence)
    used = {
        *explanation.whole_sentence,
        *(name for step in explanation.steps for name in step.contributions),
    }
    return render(
        "hiero.serve",
        "reasons.html",
        explanation=explanation,
        pieces=list(_pieces(explanation)),
        rivals=[
            (one.text, _why_not(one))
            for one in explanation.alternatives
            if one.text != explanation.text
        ],
        numbers=explanation._repr_html_(),
        legend=[column for column in COLUMNS if column.name in used],
        shows_numbers=shows_numbers,
        direction=direction,
    )

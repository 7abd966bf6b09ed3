"""One translation with its score taken apart, and its nearest rivals."""

from dataclasses import dataclass, field, replace
from functools import cached_property

from hiero.base.errors import HieroError
from hiero.base.pages import render
from hiero.engines.decoder import search
from hiero.text.segments.glossary import Glossary
from hiero.translation.explain import terminal
from hiero.translation.explain.chart import chart_text
from hiero.translation.explain.picture import direction, draw
from hiero.translation.explain.steps import Step, numbered_steps
from hiero.translation.output.match_notes import exact_note, near_note
from hiero.translation.output.results import Translation
from hiero.translation.translator import Translator

_SHOWN, _NOTICEABLE = 3, 0.005
_ROUNDING = 1e-9
_EXAMPLES = 2  # for each rule


class NoDerivationError(HieroError):
    """Without glue or copies, the rules cannot translate the sentence."""

    chart = ""  # as far as the search came, if it was asked for


@dataclass(frozen=True)
class Alternative:
    text: str
    loss: float  # below 0 if it scores higher, but a rescorer did not choose it
    differences: dict[str, float]  # per feature: its contribution less the winner's
    neural_scores: list[tuple[str, float]] = field(default_factory=list)
    path: str = ""  # the words that it takes of a lattice, if not the winner's

    @property
    def lost_on(self) -> list[tuple[str, float]]:
        ordered = sorted(self.differences.items(), key=lambda entry: entry[1])
        return [entry for entry in ordered[:_SHOWN] if entry[1] < -_NOTICEABLE]

    @property
    def gained_on(self) -> list[tuple[str, float]]:
        ordered = sorted(self.differences.items(), key=lambda entry: -entry[1])
        return [entry for entry in ordered[:_SHOWN] if entry[1] > _NOTICEABLE]


@dataclass(frozen=True)
class Explanation:
    """The scores of `steps` and of `whole_sentence` add up to `translation.score`."""

    source: str
    text: str
    translation: Translation
    steps: list[Step]
    whole_sentence: dict[str, float]  # contributions of the features that no one rule has
    alternatives: list[Alternative]
    # The network's log10 probability of each word, and of each sentence's end.
    neural_scores: list[tuple[str, float]] = field(default_factory=list)
    lessons: list[int] = field(default_factory=list)  # those that gave whole sentences of it
    from_lattice: bool = False  # `source` is then the path taken
    chart: str = ""  # cell by cell, if it was asked for
    matches: list[str] = field(default_factory=list)  # notes on those in the translation memory
    guesses: list[str] = field(default_factory=list)  # notes on the new words of either side
    # A title, and the output's dependencies or adjunctions, if its model builds such.
    structure: list[str] = field(default_factory=list)

    @cached_property
    def _size(self) -> float:
        scores = [*(step.score for step in self.steps), *self.whole_sentence.values()]
        return sum(map(abs, scores)) or 1.0

    def share(self, contribution: float) -> float:
        """A contribution's size among those of all. Sizes are used since signs differ."""
        return abs(contribution) / self._size

    @property
    def overruled_by(self) -> str:
        """What a rival with a higher score has lost on."""
        return "the shortlist or the order of placeholders" if self.neural_scores else "consensus"

    def _render(self, template: str) -> str:
        picture = draw(self.translation, self.steps)
        return render(
            "hiero.translation.explain",
            template,
            explanation=self,
            picture=picture,
            direction=direction,
        )

    def svg(self) -> str:
        """The two trees and the word alignment."""
        return self._render("derivation.svg")

    def html(self) -> str:
        """A page that needs no other file."""
        return self._render("explanation_page.html")

    def _repr_html_(self) -> str:
        return self._render("explanation_cell.html")

    def __str__(self) -> str:
        lines = [terminal.isolated(self.source), terminal.isolated(self.text)]
        if self.from_lattice:
            lines[0] = f"Path taken: {lines[0]}"
        lines += [f"As taught in lesson {number}." for number in self.lessons]
        lines += map(terminal.isolated, [*self.matches, *self.guesses])
        for side in ("source", "target"):
            lines += ["", f"{side.title()} tree", *terminal.tree_lines(self.steps, side)]
        lines += ["", *self.structure] if self.structure else []
        rows = [
            (
                step.score,
                terminal.rule_line(self.steps, step),
            )
            for step in self.steps
        ]
        rows += [(value, name) for name, value in self.whole_sentence.items()]
        lines += [
            "",
            "Score",
            *(f"{value:+9.3f} {self.share(value):4.0%}  {text}" for value, text in rows),
        ]
        lines += [f"{self.translation.score:+9.3f}       total"]
        if sources := [step for step in self.steps if step.examples]:
            lines += ["", "Where the rules come from"]
        for step in sources:
            lines.append(terminal.rule_line(self.steps, step))
            lines += [line for one in step.examples for line in terminal.example_lines(one)]
        if self.neural_scores:
            lines += ["", "The network's log10 probability of each word"]
            lines.append(f"{'':11}{terminal.word_scores(self.neural_scores)}")
        lines += ["", "Next best"] if self.alternatives else []
        for other in self.alternatives:
            causes = ", ".join(f"{name} {value:+.2f}" for name, value in other.lost_on)
            causes = f"{self.overruled_by}, despite its score" if other.loss < 0 else causes
            lines += [
                f"{-other.loss:+9.3f}  {terminal.isolated(other.text)}",
                f"{'':11}lost on {causes or 'nothing much'}",
            ]
            if other.path:
                lines.append(f"{'':11}by the path: {terminal.isolated(other.path)}")
            if other.neural_scores:
                lines.append(f"{'':11}{terminal.word_scores(other.neural_scores)}")
        return "\n".join([*lines, "", self.chart] if self.chart else lines)


def _with_examples(step: Step, translator: Translator) -> Step:
    if "RuleCount" not in step.node.rule.features:  # glue, a term, a guess or a copied word
        return step
    return replace(
        step, examples=tuple(translator.system.rules.examples(step.node.rule, _EXAMPLES))
    )


def _whole_sentence(
    best: Translation, steps: list[Step], weights: dict[str, float]
) -> dict[str, float]:
    """Weigh what the translation has of each feature beyond the values of its steps."""
    found = {}
    for name, value in best.features.items():
        rest = value - sum(step.values.get(name, 0.0) for step in steps)
        if weights.get(name) and abs(rest) > _ROUNDING * abs(value):
            found[name] = weights[name] * rest
    return found


def explain(
    translator: Translator, text: str, rivals: int, glossary: Glossary, pops: int = 0
) -> Explanation:
    """Explain a line's translation; with `pops`, add the chart with so many pops a cell."""
    found, weights = translator.decode(text, rivals + 1, glossary, by_step=True), translator.weights
    exact = [one.exact for one in found.segment.sentences if one.exact]
    found = translator.traced(found, search.Listing(rivals + 1, by_step=True))
    chart = (
        chart_text(translator.searched(translator.reader.read_one(text, glossary)), pops)
        if pops
        else ""
    )
    if found.dead_end:
        error = NoDerivationError(f"there is no derivation to explain: {found.dead_end.cause}")
        error.chart = chart
        raise error
    texts = [translator.finish(found, rank) for rank in range(len(found))]
    best, *others = found
    source = found.segment.text if translator.reader.takes_trees else text
    source = " ".join(best.source) if found.segment.is_lattice else source
    if not best.source:
        raise HieroError("there is no sentence to explain")
    alternatives = []
    for rank, other in enumerate(others, 1):
        changes = {
            name: other.features.get(name, 0) - best.features.get(name, 0) for name in weights
        }
        differences = {name: weights[name] * change for name, change in changes.items() if change}
        loss = best.score - other.score
        path = "" if other.source == best.source else " ".join(other.source)
        scores = found.neural_scores(rank)
        alternatives.append(Alternative(texts[rank], loss, differences, scores, path))
    steps = numbered_steps(
        best.derivation, found.step_features(0), weights, found.segment.sentences
    )
    steps = [_with_examples(step, translator) for step in steps]
    lessons = [one.lesson for one in exact if one.lesson]
    matches = [
        *(exact_note(one) for one in exact if not one.lesson),
        *filter(None, map(near_note, found.searches)),
    ]
    scores = found.neural_scores(0)
    return Explanation(
        source,
        texts[0],
        best,
        steps,
        _whole_sentence(best, steps, weights),
        alternatives,
        scores,
        lessons,
        found.segment.is_lattice,
        chart,
        [note.text for note in matches],
        [note.text for note in found.guess_notes(found.outputs(0))],
        terminal.structure_lines(best, translator.system.rules.traits),
    )

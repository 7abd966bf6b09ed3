"""The public decoder for tokenised text."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

from hiero.errors import HieroError
from hiero.features import starting_weights
from hiero.grammar.escaping import LABEL, unescape
from hiero.grammar.store import Gap, Rule
from hiero.settings import DecodeSettings, GrammarFormat, Resources
from hiero.text import PathLike, Paths, as_list, batches, blocks_of, name_of, split_tokens
from hiero.translate import forcing
from hiero.translate.engine import Engine, batch_size
from hiero.translate.glossary import GlossaryLike, tokenized_glossary
from hiero.translate.results import Translation
from hiero.translate.system import Files, System
from hiero.translate.weights import (
    LARGEST,
    Weights,
    read_weights,
    warn_unknown,
)
from hiero.workers import Workers


def _weights(weights: PathLike | Mapping[str, float] | None, settings: DecodeSettings) -> Weights:
    if weights is None:
        return Weights(starting_weights(settings.switches))
    if not isinstance(weights, Mapping):
        return read_weights(weights)
    return Weights(checked_weights(weights))


def checked_weights(weights: Mapping[str, float]) -> dict[str, float]:
    for name, value in weights.items():
        if not abs(value) < LARGEST:
            raise HieroError(f"the weight of {name} must be a finite number")
    return {name: float(value) for name, value in weights.items()}


def check_kbest(kbest: int) -> int:
    if not 1 <= kbest < 2**31:
        raise HieroError(f"kbest must be at least 1, not {kbest}")
    return kbest


def parse_source_side(phrase: str) -> tuple[str | Gap, ...]:
    """Words and gaps, written as in a native rule or as plain [X]."""
    side: list[str | Gap] = []
    for token in split_tokens(phrase):
        if match := re.fullmatch(rf"\[({LABEL})(,\d)?\]", token):
            side.append(Gap(1 + sum(isinstance(item, Gap) for item in side), match[1]))
        else:
            side.append(unescape(token))
    return tuple(side)


def ranked_rules(engine: Engine, source: tuple[str | Gap, ...]) -> list[tuple[float, Rule]]:
    grammar = engine.system.grammar
    rules = [grammar.rule(index, source) for index in grammar.find(source)]
    scored = [
        (sum(engine.weights.get(name, 0) * value for name, value in rule.features.items()), rule)
        for rule in rules
    ]
    return sorted(scored, key=lambda entry: -entry[0])


class Decoder:
    """Translates tokenised text with a grammar, weights and, if given, a KenLM model.

    `grammar` is one or more stored or text grammars. `weights` is a mapping, a weights file,
    a `moses.ini` or a Joshua config; without it, the starting weights are used.
    """

    def __init__(
        self,
        grammar: Paths,
        weights: PathLike | Mapping[str, float] | None = None,
        lm: PathLike | None = None,
        *,
        settings: DecodeSettings | None = None,
        grammar_format: GrammarFormat | None = None,
    ) -> None:
        settings = settings or DecodeSettings()
        values, max_span = _weights(weights, settings)
        grammars = tuple(os.fspath(path) for path in as_list(grammar))
        system = System(
            Files(grammars, grammar_format, tuple(values), os.fspath(lm) if lm else None)
        )
        if weights is not None:
            origin = "weights" if isinstance(weights, Mapping) else name_of(weights)
            warn_unknown(values, system.features, origin)
        self._engine = Engine(
            system, values, replace(settings, max_span=settings.max_span or max_span)
        )

    @property
    def weights(self) -> dict[str, float]:
        return dict(self._engine.weights)

    def decode(
        self, sentence: str, kbest: int = 1, *, glossary: GlossaryLike | None = None
    ) -> Sequence[Translation]:
        """Up to `kbest` distinct translations, best first."""
        units = tokenized_glossary(glossary).mark(split_tokens(sentence))
        return self._engine.decode(units, check_kbest(kbest))

    def decode_all(
        self,
        sentences: Iterable[str],
        kbest: int = 1,
        *,
        glossary: GlossaryLike | None = None,
        resources: Resources | None = None,
    ) -> Iterator[Sequence[Translation]]:
        """`decode` for each sentence, on all cores, in order and as soon as each is ready."""
        terms = tokenized_glossary(glossary)
        with Workers(resources or Resources()) as workers:
            prepared = (
                [terms.mark(split_tokens(sentence)) for sentence in batch]
                for batch in batches(blocks_of(sentences), batch_size(workers))
            )
            yield from self._engine.decode_batches(prepared, check_kbest(kbest), workers)

    def force(self, sentence: str, reference: str) -> Translation | forcing.Unreachable:
        """The best derivation that yields exactly `reference`, or what cannot be reached."""
        return forcing.force(self._engine, list(split_tokens(sentence)), split_tokens(reference))

    def rules(self, phrase: str) -> list[tuple[float, Rule]]:
        """The rules whose source side is `phrase`, with their weighted scores, best first."""
        return ranked_rules(self._engine, parse_source_side(phrase))


def engine_of(decoder: Decoder) -> Engine:
    """For the rest of this package, without making the engine public."""
    return decoder._engine

"""Repairing near matches: a small search for each frame, whose best join the other candidates."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import chain

import numpy as np

from hiero.base.arrays import Runs
from hiero.engines.decoder import frames, readout, search
from hiero.models.grammar.rule import Gap, Rule
from hiero.text.segments.matches import Frame
from hiero.text.segments.segment import Token
from hiero.translation.features.memory import FRAME_FEATURES
from hiero.translation.search.candidates import FRAME_STEP, Candidates, FrameRule
from hiero.translation.search.search_input import SearchInput

_PER_FRAME = 10  # candidates


def _rule_of(frame: Frame, tokens: Sequence[Token], features: dict[str, float]) -> Rule:
    source: list[str | Gap] = [token.word for token in tokens]
    positions = list(range(len(tokens)))
    for number, (start, end) in reversed(list(enumerate(frame.gaps, 1))):
        source[start:end], positions[start:end] = [Gap(number)], [start]
    target = tuple(one if isinstance(one, str) else Gap(one) for one in frame.target)
    links = tuple((positions.index(i), j) for i, j in frame.links)
    return Rule("X", tuple(source), target, features, links)


def frame_rules(source: SearchInput) -> list[FrameRule]:
    tokens = source.tokens
    return [
        FrameRule(match, one, _rule_of(one, tokens, FRAME_FEATURES.values(match, one, len(tokens))))
        for match in source.matches
        for one in match.frames
    ]


def _joined(lists: Sequence[readout.Hypotheses]) -> readout.Hypotheses:
    scores, features, *bounded, step_features = zip(*lists, strict=True)
    runs = (Runs.joined(list(map(Runs, *bounded[at : at + 2]))) for at in range(0, len(bounded), 2))
    whole = np.concatenate(scores), np.concatenate(features), *chain(*runs)
    return readout.Hypotheses._make([*whole, np.concatenate(step_features)])


class Repairer:
    """`names` and `weights` are those of the search's features."""

    def __init__(self, names: Sequence[str], weights: Mapping[str, float]) -> None:
        self._names, self._weights = names, weights

    def _lists(
        self,
        engine: search.Search,
        request: search.Request,
        rules: Sequence[FrameRule],
        by_step: bool,
    ) -> Iterator[readout.Hypotheses]:
        for number, (_, frame, rule) in enumerate(rules, int(request.sentence.word_rules[-1])):
            graph = frames.framed(request.graph, number, frame.gaps)
            found = engine.decode(
                request._replace(graph=graph), search.Listing(_PER_FRAME, True, by_step)
            )
            if not isinstance(found, readout.Hypotheses):  # without copies, a gap may have no rule
                continue
            for name, value in rule.features.items():
                found.scores[:] += self._weights.get(name, 0.0) * value
                found.features[:, self._names.index(name)] += value
                if by_step:
                    found.step_features[
                        found.step_offsets[:-1] + FRAME_STEP, self._names.index(name)
                    ] += value
            yield found

    def with_repairs(
        self,
        engine: search.Search,
        request: search.Request,
        plain: Candidates,
        listing: search.Listing,
    ) -> Candidates:
        """Merge the repairs into a search's candidates, by score."""
        lists = self._lists(engine, request, plain.frame_rules, listing.by_step)
        merged = plain._replace(hypotheses=_joined([plain.hypotheses, *lists]))
        order, outputs = np.argsort(-merged.hypotheses.scores, kind="stable").tolist(), merged.words
        if listing.distinct:
            firsts = {outputs.run(rank).tobytes(): rank for rank in reversed(order)}
            order = list(filter(set(firsts.values()).__contains__, order))
        return merged.select(np.array(order))

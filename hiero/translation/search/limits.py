"""From settings and weights to the decoder's `SearchConfig`."""

from collections.abc import Mapping

import numpy as np

from hiero.base.errors import HieroError
from hiero.base.settings import DecodeSettings
from hiero.engines.decoder import inputs
from hiero.translation.system import System

MAX_TOKENS = 200  # in one search
_DEFAULT_SPAN = 10
# With more labels than these, a span follows only its best matches. On dev sets that cost nothing.
_FEW_LABELS, _FEWEST_DOTS = 10, 200


def span_limit(settings: DecodeSettings) -> int:
    """Choose the longest span of a rule. Without glue there is no limit by default."""
    return min(settings.max_span or (_DEFAULT_SPAN if settings.glue else MAX_TOKENS), MAX_TOKENS)


def root_labels(system: System, settings: DecodeSettings) -> tuple[str, ...]:
    """The labels that glue may join, or without glue, that the root may have. If none, any."""
    has_start_symbol = "S" in system.rules.label_names and not system.rules.traits.source_trees
    return settings.glue_label or (("S",) if has_start_symbol and not settings.glue else ())


def search_config(
    system: System, weights: Mapping[str, float], settings: DecodeSettings, banned_word: str | None
) -> inputs.SearchConfig:
    rules, traits, labels = system.rules, system.rules.traits, system.rules.label_names
    label_limit = settings.rule_limit if settings.label_limit is None else settings.label_limit
    beam = (settings.beam or 0) * system.features.lm_weight(weights)
    is_plain = len(labels) == 1 and not (
        traits.max_unary or traits.source_trees or settings.distortion_limit
    )
    if settings.distortion_limit and (traits.source_trees or not settings.glue):
        raise HieroError("a distortion limit is for glue that joins the spans of plain text")
    dot_limit = max(settings.pop_limit, _FEWEST_DOTS)
    glued = root_labels(system, settings)
    return inputs.SearchConfig(
        weights=system.features.weight_vector(weights),
        pop_limit=settings.pop_limit,
        beam=beam if beam > 0 else np.inf,
        shares_beam=beam > 0 and is_plain,
        rule_limit=settings.rule_limit or inputs.UNLIMITED,
        label_count=len(labels),
        label_limit=label_limit or inputs.UNLIMITED,
        dot_limit=dot_limit if len(labels) > _FEW_LABELS else inputs.UNLIMITED,
        max_unary=traits.max_unary,
        open_labels=np.array(traits.open_labels, int),
        glued_labels=np.flatnonzero([name in glued for name in labels]),
        glue=settings.glue,
        glue2=settings.glue2,
        inverted_glue=settings.inverted_glue,
        distortion_limit=settings.distortion_limit,
        banned_word=rules.target_ids.get(banned_word or "", inputs.NONE),
    )

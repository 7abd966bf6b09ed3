"""Where training departs from the defaults of `settings.py`: what did best on dev sets.

The single commands keep to the published definitions instead.
"""

from dataclasses import replace
from typing import Any

from hiero.base.settings import ExtractSettings, TuneSettings
from hiero.models.syntax.presets import for_training
from hiero.training.config.schema import Switches, SystemConfig

DEFAULTS: dict[str, Any] = {
    "align": {"samplers": 0, "stems": True},
    "extract": {"syntax_scale": "log"},
    "decode": {"pop_limit": 300, "max_span": 15, "rule_limit": 50, "mbr": 100},
}
# The lists hardly change with the weights that rescore them, so few rounds are needed.
_RESCORING_ROUNDS = 2
_CHRF_SHARE = 0.3  # for raw text. Tokenised text is for studies, which are judged by BLEU
# Rules per source side. On dev sets a small corpus loses with fewer, and a large one does not.
_SMALL_CORPUS = 300_000  # source words
_SMALL_LIMITS, _LARGE_LIMITS = (30, 0), (15, 5)  # `max_rules` and `max_gapped_rules`


def with_preset(config: SystemConfig) -> SystemConfig:
    """Fill in the defaults that depend on the kind of text and of rules.

    Syntax-based rules are always stored. Those that match trees back off to glue. With
    Hiero's rules and the default features, a parser of the source turns soft syntax on.
    """
    if config.tune.chrf_share is None:
        share = 0.0 if config.text.tokenized else _CHRF_SHARE
        config = replace(config, tune=replace(config.tune, chrf_share=share))
    if not config.extract.has_tree_rules:
        if config.text.source_parser and config.features == Switches.features:
            config = replace(config, features=(*config.features, "constituents"))
        return config
    glue = ("glue2", "inverted") if config.matches_source_trees else ()
    return replace(
        config,
        extract=for_training(config.extract),
        model=replace(config.model, rules="stored"),
        features=(*config.features, *glue),
    )


def with_rule_limits(settings: ExtractSettings, source_words: int) -> ExtractSettings:
    """Choose how many rules a source side keeps, unless a preset or the user has done so."""
    if settings.preset or settings.max_rules is not None:
        return settings
    most, gapped = _LARGE_LIMITS if source_words > _SMALL_CORPUS else _SMALL_LIMITS
    given = settings.max_gapped_rules
    return replace(settings, max_rules=most, max_gapped_rules=gapped if given is None else given)


def rescoring_tune_settings(config: SystemConfig) -> TuneSettings:
    """Choose how to tune the weights that pick from the search's lists with the network."""
    asked = config.tune.iterations
    rounds = _RESCORING_ROUNDS if asked is None else min(asked, _RESCORING_ROUNDS)
    kbest = min(config.tune.kbest, config.rescore.shortlist)  # the rest cannot be chosen
    return replace(config.tune, iterations=rounds, kbest=kbest)

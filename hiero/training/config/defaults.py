"""Where training departs from the defaults of `settings.py`: what did best on dev sets.

The single commands keep to the published definitions instead.
"""

from dataclasses import replace
from typing import Any

from hiero.base.settings import TuneSettings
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
_MAX_RULES = 15  # per source side; more cost much time, and gain little on dev sets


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
        if config.extract.preset is None and config.extract.max_rules is None:
            return replace(config, extract=replace(config.extract, max_rules=_MAX_RULES))
        return config
    glue = ("glue2", "inverted") if config.matches_source_trees else ()
    return replace(
        config,
        extract=for_training(config.extract),
        model=replace(config.model, rules="stored"),
        features=(*config.features, *glue),
    )


def rescoring_tune_settings(config: SystemConfig) -> TuneSettings:
    """Choose how to tune the weights that pick from the search's lists with the network."""
    asked = config.tune.iterations
    rounds = _RESCORING_ROUNDS if asked is None else min(asked, _RESCORING_ROUNDS)
    kbest = min(config.tune.kbest, config.rescore.shortlist)  # the rest cannot be chosen
    return replace(config.tune, iterations=rounds, kbest=kbest)

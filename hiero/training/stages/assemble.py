"""Putting the files of the earlier stages together as a system with starting weights."""

from dataclasses import replace
from pathlib import Path

from hiero.models.syntax.presets import preset_of
from hiero.text.parsers.opening import open_parser
from hiero.training.config.schema import SystemConfig
from hiero.training.run import DevBench
from hiero.training.stages.align import AlignedSource
from hiero.training.stages.cache import Stage
from hiero.translation.features.built_in import starting_weights, starts_of
from hiero.translation.features.user import kinds_of
from hiero.translation.model_folder.manifest import (
    COUNTS,
    LEXICON,
    ORDER,
    STYLES,
    WORD_PARTS,
    Manifest,
)


def untuned(
    bench: DevBench,
    config: SystemConfig,
    corpus: Stage,
    aligned: AlignedSource,
    files: dict[str, Path],
) -> Manifest:
    """Make the manifest. `files` are those of the rules and the language models, by role."""
    files = files | {
        role: path for role in (COUNTS, WORD_PARTS, *STYLES) if (path := corpus.optional(role))
    }
    files |= {"rules": aligned.rules} if aligned.rules else {}
    switches = {*config.features, *config.decode.switches}
    switches |= {"inverted"} if ORDER in files else set()  # the reordering model brings that rule
    decode = replace(config.decode, glue2="glue2" in switches, inverted_glue="inverted" in switches)
    given = [name for name, value in vars(config.data).items() if value]
    given += ["source_trees"] * bool(aligned.trees) + ["target_trees"] * bool(aligned.target_trees)
    given += ["jumps"] if decode.distortion_limit else []
    given += preset_of(config.extract).gives if config.extract.has_tree_rules else []
    given += ["lexicon_rules"] if LEXICON in files and config.model.rules != "stored" else []
    weights = starting_weights(switches, [*files, *given]) | starts_of(bench.user_features)
    names = {role: bench.run.name_of(path) for role, path in files.items()}
    own = kinds_of(bench.user_features) or None
    parser = config.text.source_parser if config.takes_trees else None
    text = replace(config.text, source_parser=parser, target_parser=None)
    version = open_parser(parser).version if parser else None
    return Manifest(
        names, text, config.preorder, decode, weights, user_features=own, parser_version=version
    )

"""What a config must have, checked before any stage runs."""

import os

from hiero.base.errors import HieroError
from hiero.formats.collection import require_pairs_of_files
from hiero.formats.detection import format_by_name
from hiero.models.preorder.reordering import GERMAN, load_reorderer
from hiero.models.syntax.extraction import require_trees
from hiero.models.weights.features import switched_weights
from hiero.training.config.schema import SystemConfig


def _is_plain(path: str) -> bool:
    return format_by_name(path) in ("text", "TSV") and not os.path.isdir(path)


def check(config: SystemConfig) -> None:
    """Refuse at once what would otherwise fail after minutes of work."""
    data, preorder = config.data, config.preorder
    syntax = [name for name in config.features if not switched_weights([name], ["network"])]
    takes_trees, user = config.takes_trees, "preordering"
    config.extract.check()
    if config.extract.has_tree_rules:
        require_trees(config.extract, (data.source_trees, data.target_trees))
        user = f"the preset {config.extract.preset}" if config.matches_source_trees else user
    corpora = [*data.source, *data.corpus]
    require_pairs_of_files(data.source, data.target)
    faults = {
        "there is no corpus; give --corpus, --source and --target, or [data] in a config": (
            not corpora
        ),
        "links and trees count lines, so they need a corpus in one pair of plain files": (
            data.counts_lines and (len(corpora) > 1 or not all(map(_is_plain, corpora)))
        ),
        "give either dev_corpus or dev_source": data.dev_corpus and data.dev_source,
        f"{user} needs dev_source and dev_trees, not dev_corpus": takes_trees and data.dev_corpus,
        "dev_target needs dev_source": data.dev_target and not data.dev_source,
        "links count tokens, so a given alignment needs --tokenized": (
            data.alignment and not config.text.tokenized
        ),
        f"the feature {''.join(syntax[:1])} needs source_trees or target_trees": (
            syntax and not (data.source_trees or data.target_trees)
        ),
        f"soft syntax is for Hiero's rules, not for the preset {config.extract.preset}": (
            syntax and config.extract.has_tree_rules
        ),
        "transfer_rules need a syntax-based preset, such as tree-to-string": (
            data.transfer_rules and not config.extract.has_tree_rules
        ),
        "preordering needs source_trees": takes_trees and not data.source_trees,
        f"{user} needs dev_trees for dev_source": takes_trees
        and data.dev_source
        and not data.dev_trees,
        "preorder.target_trees needs data.target_trees": preorder.target_trees
        and not data.target_trees,
    }
    for cause, found in faults.items():
        if found:
            raise HieroError(cause)
    if preorder.method == GERMAN:
        load_reorderer(GERMAN, preorder.skip)

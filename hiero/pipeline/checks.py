"""What a config must have, checked before any stage runs."""

import os

from hiero.corpus.collection import require_pairs_of_files
from hiero.errors import HieroError
from hiero.exchange.formats import format_by_name
from hiero.features import switched_weights
from hiero.pipeline.config import SystemConfig
from hiero.preorder.reordering import GERMAN, load_reorderer


def _is_plain(path: str) -> bool:
    return format_by_name(path) in ("text", "TSV") and not os.path.isdir(path)


def check(config: SystemConfig) -> None:
    """Refuse at once what would otherwise fail after minutes of work."""
    data, preorder = config.data, config.preorder
    syntax = [name for name in config.features if not switched_weights([name], ["network"])]
    has_method = preorder.method != "none"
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
        "preordering needs dev_source and dev_trees, not dev_corpus": has_method
        and data.dev_corpus,
        "dev_target needs dev_source": data.dev_target and not data.dev_source,
        "links count tokens, so a given alignment needs --tokenized": (
            data.alignment and not config.text.tokenized
        ),
        f"the feature {''.join(syntax[:1])} needs source_trees or target_trees": (
            syntax and not (data.source_trees or data.target_trees)
        ),
        "preordering needs source_trees": has_method and not data.source_trees,
        "preordering needs dev_trees for dev_source": has_method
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

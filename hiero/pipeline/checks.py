"""What a config must have, checked before any stage runs."""

from hiero.errors import HieroError
from hiero.features import switched_weights
from hiero.pipeline.config import SystemConfig
from hiero.preorder.reordering import GERMAN, load_reorderer


def check(config: SystemConfig) -> None:
    """Refuse at once what would otherwise fail after minutes of work."""
    data, preorder = config.data, config.preorder
    syntax = [name for name in config.features if not switched_weights([name], ["network"])]
    has_method = preorder.method != "none"
    faults = {
        "there is no corpus; give --source and --target, or [data] in a config": not data.source,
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

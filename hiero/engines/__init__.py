"""The two compiled engines, `decoder` and `extract`.

Their sources lie at the top of the repository, but they are installed in here, so that a user's
own `decoder.py` or `extract.py` cannot hide them. Import their modules, not names from those:
`from hiero.engines.decoder import search`. The stubs in this folder lead mypy to them.
"""

from pathlib import Path

_HERE = Path(__file__).parent
if not (_HERE / "decoder").is_dir():  # a clone, not an installed copy
    __path__.append(str(_HERE.parent.parent))

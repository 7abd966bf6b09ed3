"""From a parser's name, such as spacy:de_core_news_sm, to the parser."""

import os
from collections.abc import Callable
from functools import lru_cache
from pathlib import Path

from hiero.base.errors import HieroError, quote
from hiero.text.parsers.parser import Parser
from hiero.text.parsers.spacy_parser import SpacyParser

_KINDS: dict[str, Callable[[str], Parser]] = {"spacy": SpacyParser}


@lru_cache(maxsize=4)
def open_parser(name: str) -> Parser:
    kind, _, model = name.partition(":")
    if kind not in _KINDS or not model:
        forms = " or ".join(f"{known}:NAME_OR_FOLDER" for known in _KINDS)
        raise HieroError(f"there is no parser {quote(name)}; write {forms}")
    return _KINDS[kind](model)


def with_full_path(name: str, folder: Path) -> str:
    """Make a parser's name absolute, if it is that of a folder as seen from `folder`."""
    kind, _, model = name.partition(":")
    path = folder / os.path.expanduser(model)
    return f"{kind}:{os.path.abspath(path)}" if model and path.is_dir() else name


def remembered_parser(name: str, version: str) -> Parser:
    """Open a model's parser. If its folder has gone, an installed one of its name will do."""
    kind, _, model = name.partition(":")
    is_gone = os.path.isabs(model) and not os.path.isdir(model)
    return open_parser(f"{kind}:{version.partition(' ')[0]}" if is_gone else name)

"""The few values of YAML front matter that readers see. All others steer a program, and stay."""

import json
from collections.abc import Iterator
from contextlib import suppress
from functools import partial

import yaml

from hiero.formats.inline import Pieces, text_of
from hiero.formats.passages import Passage, has_words
from hiero.formats.template import Part, Slot

_WORDED = frozenset(
    "title subtitle description summary abstract excerpt intro linktitle sidebar_label".split()  # noqa: SIM905
)


def _scalar(style: str | None, space: str, pieces: Pieces) -> str:
    text = text_of(pieces)
    with suppress(yaml.YAMLError, ValueError):
        if not style and "\n" not in text and yaml.safe_load(f"key: {text}") == {"key": text}:
            return text
    if style == "'" and "\n" not in text:
        return "'" + text.replace("'", "''") + "'"
    return json.dumps(text, ensure_ascii=False) + space  # JSON's strings are YAML's too


def front_matter(text: str, line: int) -> Iterator[Part]:
    try:
        root = yaml.compose(text, yaml.SafeLoader)
    except (yaml.YAMLError, RecursionError):
        root = None
    done = 0
    for key, value in root.value if isinstance(root, yaml.MappingNode) else ():
        start, end = value.start_mark.index, value.end_mark.index
        is_text = isinstance(value, yaml.ScalarNode) and value.tag.endswith(":str")
        is_own = start >= key.end_mark.index and text[start : start + 1] not in "&!"  # no alias
        if is_text and is_own and str(key.value).lower() in _WORDED and has_words(value.value):
            typed = text[start:end]
            passage = Passage(line + value.start_mark.line, value.value.strip(), landmark=key.value)
            write = partial(_scalar, value.style, typed[len(typed.rstrip()) :])
            yield from (text[done:start], Slot(passage, write, typed))
            done = end
    yield text[done:]

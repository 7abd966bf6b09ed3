"""Commands that teach a trained model, and that tell what is in its folder."""

import json
import re
import textwrap
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hiero.base.errors import HieroError, log
from hiero.base.progress import progress
from hiero.base.settings import TextSettings
from hiero.cli import flags
from hiero.cli.flags import Arguments


def _learn(arguments: Arguments) -> None:
    """Teach a model sentence pairs. They count from the next sentence on."""
    from hiero.formats.contents import Reading
    from hiero.training.collection import read_collection
    from hiero.translation.model_folder.manifest import read_manifest
    from hiero.translation.model_folder.opening import open_teacher, open_translator

    if len(arguments.source) != len(arguments.target) or not (arguments.source or arguments.corpus):
        raise HieroError("give --source and --target, or --corpus with a file of both sides")
    folder = Path(arguments.model)
    manifest = read_manifest(folder, fast=True, memory=False).without_user_features()
    teacher = open_teacher(folder, manifest, open_translator(folder, manifest))
    reading = Reading(manifest.text.languages, arguments.columns)
    corpus = read_collection(arguments.corpus, arguments.source, arguments.target, reading)
    sources, targets, name, _ = corpus.text
    if not sources:
        raise HieroError(f"{name} has no pairs, so there is nothing to learn")
    contexts = (unit.context for unit in corpus.units)
    pairs = progress(zip(sources, targets, contexts, strict=True), "learning", len(sources))
    first, *later = (lesson.number for lesson in teacher.teach_all(pairs, corpus.place_of))
    what = f"{1 + len(later):,} lessons, {first} to {later[-1]}" if later else f"lesson {first}"
    log.info("%s: learnt %s", name, what)


def _journal(model: str) -> Any:
    from hiero.models.lessons.journal import JOURNAL, Journal
    from hiero.translation.model_folder.manifest import read_manifest

    read_manifest(Path(model))
    return Journal(Path(model, JOURNAL))


def _lessons(arguments: Arguments) -> None:
    """List a model's lessons, oldest first: number, time, source and target, between tabs.

    A context and a plural form follow, where a lesson has either.
    """
    for entry in _journal(arguments.model).lessons():
        lesson = entry.lesson
        more = [lesson.context, "" if lesson.form is None else str(lesson.form)]
        texts = lesson.time, lesson.source, lesson.target, *(more if any(more) else ())
        flags.write_lines(
            ["\t".join([str(lesson.number), *(re.sub("[\t\n]", " ", one) for one in texts)])]
        )


def _forget(arguments: Arguments) -> None:
    """Take lessons back. An earlier lesson with the same source then counts again."""
    _journal(arguments.model).forget(arguments.number)
    log.info(
        "forgot lesson%s %s",
        "s" * (len(arguments.number) > 1),
        ", ".join(map(str, arguments.number)),
    )


def _size(count: int) -> str:
    return f"{count / 1e6:,.1f} MB" if count >= 100_000 else f"{count / 1e3:,.1f} kB"


def _described(info: dict[str, Any]) -> Iterator[tuple[str, str]]:
    pair = " to ".join(info[f"{side}_language"] or "unknown" for side in ("source", "target"))
    yield "languages", f"{pair}, {'tokenised' if info['tokenized'] else 'raw'} text"
    counts = [
        f"{count:,} {name.replace('_', ' ')}" for name, count in info["corpus"].items() if count
    ]
    yield "corpus", ", ".join(counts) or "not recorded"
    kind, count = info["rules"].values()
    yield (
        "rules",
        f"{f'{count:,}, ' if count else ''}{'stored' if kind == 'stored' else 'found on demand'}",
    )
    yield "features", f"\n{'':13}".join(textwrap.wrap(", ".join(info["features"]), 80))
    if info["parser"]:
        yield "parser", "{name}, trained with {version}".format(**info["parser"])
    if info["user_features"]:
        yield "needs", f"your own features {', '.join(info['user_features'])}; see --user-features"
    metric, score, fast = info["dev"].values()
    without = f"; {fast:.2f} with --fast" if fast is not None and fast != score else ""
    yield "dev score", "not recorded" if score is None else f"{metric} {score:.2f}{without}"
    yield "lessons", f"{info['lessons']:,}"
    yield "format", str(info["format"])
    *parts, (_, total) = info["bytes"].items()
    yield "size", _size(total)
    yield from (("", f"{_size(size):>10}  {role}") for role, size in parts if size)
    if cache := info["cache"]:
        yield "cache", f"{_size(cache['bytes'])} in {cache['path']}; `hiero clean` removes it"


def _info(arguments: Arguments) -> None:
    """Show a model's languages, corpus, features, dev score, lessons, format and sizes."""
    from hiero.translation.model_folder.info import model_info

    info = model_info(Path(arguments.model))
    if arguments.json:
        flags.write_lines([json.dumps(info, indent=2, ensure_ascii=False)])
    else:
        flags.write_lines(f"{name:<12} {text}" for name, text in _described(info))


def _clean(arguments: Arguments) -> None:
    """Remove the cached stages of a model's training. The model and its lessons stay."""
    from hiero.translation.model_folder.cache import cache_of, clear_cache

    cache = cache_of(Path(arguments.model))
    if not cache.exists():
        log.info("there is no cache at %s", cache)
    else:
        log.info("removed %s, which took %s", cache, _size(clear_cache(Path(arguments.model))))


def register(commands: Any) -> None:
    commands_here = {
        "learn": _learn,
        "lessons": _lessons,
        "forget": _forget,
        "info": _info,
        "clean": _clean,
    }
    parsers = {name: flags.add_command(commands, name, run) for name, run in commands_here.items()}
    for parser in parsers.values():
        parser.add_argument("model", metavar="MODEL")
    for flag, metavar, text in (
        ("--source", "F", "source sentences, one a line; or a document, or a folder of such"),
        ("--target", "E", "their translations"),
        ("--corpus", "FILE", "a file of both sides, or a folder of such, as for `train`"),
    ):
        parsers["learn"].add_argument(flag, action="append", default=[], metavar=metavar, help=text)
    flags.add_options(parsers["learn"], TextSettings, ["columns"])
    parsers["forget"].add_argument("number", nargs="+", type=int, metavar="NUMBER")
    parsers["info"].add_argument("--json", action="store_true", help="print it as JSON")

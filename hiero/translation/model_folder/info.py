"""What a model is, told without opening its large files."""

import re
from pathlib import Path
from typing import Any

from hiero.base.lines import Lines
from hiero.models.lessons.journal import JOURNAL, Journal
from hiero.models.on_demand.storage import is_index
from hiero.translation.model_folder.cache import cache_of, size_of
from hiero.translation.model_folder.manifest import SUMMARY, read_manifest

_COUNTS = ("pairs", "source_words", "target_words", "dictionary_entries")


def _format_1_facts(folder: Path) -> dict[str, Any]:
    """Read the facts of a format 1 model from its summary, if that was kept."""
    summary = "\n".join(Lines(folder / SUMMARY)) if (folder / SUMMARY).is_file() else ""
    facts: dict[str, Any] = {}
    for name in ("pairs", "source words", "rules"):
        if count := re.search(rf"(\d[\d,]*) {name}", summary):
            facts[name.replace(" ", "_")] = int(count[1].replace(",", ""))
    if dev := re.search(r"^dev (.*?) +(-?\d+\.\d+),", summary, re.M):
        facts |= {"dev_metric": dev[1], "dev_score": float(dev[2])}
    return facts


def model_info(folder: Path) -> dict[str, Any]:
    """Describe a model as plain data, for JSON. What is not known is None."""
    manifest, cache = read_manifest(folder), cache_of(folder)
    facts = manifest.facts or _format_1_facts(folder)
    sizes = {role: size_of(folder / name) for role, name in manifest.files.items()}
    sizes["lessons"] = size_of(folder / JOURNAL)
    total = size_of(folder)
    on_demand = is_index(folder / manifest.files["grammar"])
    return {
        "format": manifest.format,
        "source_language": manifest.text.source_language,
        "target_language": manifest.text.target_language,
        "tokenized": manifest.text.tokenized,
        "parser": manifest.text.source_parser
        and {"name": manifest.text.source_parser, "version": manifest.parser_version},
        "corpus": {name: facts.get(name) for name in _COUNTS},
        "rules": {"kind": "on-demand" if on_demand else "stored", "count": facts.get("rules")},
        "features": manifest.weights,
        "user_features": manifest.user_features or {},
        "dev": {name: facts.get(f"dev_{name}") for name in ("metric", "score", "fast_score")},
        "lessons": len(Journal(folder / JOURNAL).lessons()),
        "bytes": sizes | {"other": max(total - sum(sizes.values()), 0), "total": total},
        "cache": {"path": str(cache), "bytes": size_of(cache)} if cache.is_dir() else None,
    }

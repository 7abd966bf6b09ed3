"""A config's files in the form that stages read, and the languages that their names give."""

from dataclasses import replace
from typing import Any

from hiero.base.settings import DataFiles
from hiero.formats.bitexts import corpus_files
from hiero.formats.detection import format_by_name
from hiero.formats.registry import TEXT
from hiero.text.languages import LanguagePair, language_of_file
from hiero.training.config.schema import SystemConfig
from hiero.training.pairing.files import file_pairs, languages_of
from hiero.training.stages.cache import StageCache


def with_languages(config: SystemConfig, languages: LanguagePair) -> SystemConfig:
    text = replace(config.text, source_language=languages[0], target_language=languages[1])
    return replace(config, text=text)


def _named_languages(source: str, target: str) -> LanguagePair:
    if format_by_name(source) is TEXT:
        return language_of_file(source), language_of_file(target)
    return languages_of(source, target)


def with_readable_files(stages: StageCache, config: SystemConfig) -> SystemConfig:
    """Put files in place of folders, and copies in place of pipes."""
    data, text, copy = config.data, config.text, stages.rereadable
    files: dict[str, Any] = {key: value for key, value in vars(data).items() if value}
    for key in files.keys() & {"corpus", "dev_corpus", "dictionary"}:
        files[key] = corpus_files(files[key])
    pairs = file_pairs(data.source, data.target) if data.target else []
    if pairs:
        files["source"], files["target"] = zip(*pairs, strict=True)
    for key, value in files.items():
        files[key] = copy(value) if isinstance(value, str) else tuple(map(copy, value))
    named = [_named_languages(*pair) for pair in pairs]
    source, target = (next(filter(None, (one[side] for one in named)), None) for side in (0, 1))
    languages = text.source_language or source, text.target_language or target
    return with_languages(replace(config, data=DataFiles(**files)), languages)

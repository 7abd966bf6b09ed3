"""A config's files in the form that stages read, and the languages that their names give."""

from dataclasses import replace
from typing import Any

from hiero.base.settings import DataFiles
from hiero.formats.bitexts import corpus_files
from hiero.text.languages import LanguagePair, language_of_file
from hiero.training.config.schema import SystemConfig
from hiero.training.stages.cache import StageCache


def with_languages(config: SystemConfig, languages: LanguagePair) -> SystemConfig:
    text = replace(config.text, source_language=languages[0], target_language=languages[1])
    return replace(config, text=text)


def with_readable_files(stages: StageCache, config: SystemConfig) -> SystemConfig:
    """Put files in place of folders, and copies in place of pipes."""
    data, text, copy = config.data, config.text, stages.rereadable
    files: dict[str, Any] = {key: value for key, value in vars(data).items() if value}
    for key in files.keys() & {"corpus", "dev_corpus", "dictionary"}:
        files[key] = corpus_files(files[key])
    for key, value in files.items():
        files[key] = copy(value) if isinstance(value, str) else tuple(map(copy, value))
    source, target = (
        next(filter(None, map(language_of_file, paths if data.target else ())), None)
        for paths in (data.source, data.target)
    )
    languages = text.source_language or source, text.target_language or target
    return with_languages(replace(config, data=DataFiles(**files)), languages)

"""What the stages of one run of training share: their cache, their memory and the open system."""

import uuid
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from hiero.base.budget import Need, check_needs, fitted, return_freed_memory
from hiero.base.settings import Resources
from hiero.models.grammar.source import MANY_RULES
from hiero.text.corpus.dev_set import DevFiles, DevSet
from hiero.training.stages.cache import Stage, StageCache
from hiero.translation.features.contract import Feature
from hiero.translation.features.user import file_of, kinds_of
from hiero.translation.model_folder.manifest import Manifest
from hiero.translation.model_folder.opening import translator_of
from hiero.translation.system import System
from hiero.translation.translator import Translator


class TrainingRun:
    """Its stages are cached in `folder`. Systems that agree on a stage's inputs share it."""

    def __init__(self, folder: Path, resources: Resources) -> None:
        self.folder, self.resources, self.stages = folder, resources, StageCache(folder, self._tidy)
        self._system: System | None = None
        self._needs: Mapping[str, Need] = {}
        self._name = uuid.uuid4().hex

    def _tidy(self) -> None:
        if self._system:
            self._system.finders.clear()
        return_freed_memory()

    def plan_memory(self, needs: Mapping[str, Need]) -> None:
        self._needs = needs
        check_needs(needs, self.resources)

    def resources_for(self, stage: str) -> Resources:
        """Give a stage no more threads than it has memory for."""
        need = self._needs.get(stage)
        return fitted(need, self.resources) if need else self.resources

    def name_of(self, path: Path) -> str:
        """Name a stage's file as a manifest does."""
        return path.relative_to(self.folder).as_posix()

    def translator(self, manifest: Manifest, user_features: Sequence[Feature]) -> Translator:
        """The rules and language models stay open for the next call, if it needs the same."""
        wanted = manifest.system_files(self.folder), tuple(user_features)
        if self._system is None or (self._system.files, self._system.user_features) != wanted:
            self._system = System(*wanted)
            self._system.rules.kept_rules = MANY_RULES
        return translator_of(self.folder, manifest, self._system)

    def key_of(self, feature: Feature) -> object:
        """Identify a user's feature by its file. Nothing tells that of an object, so it is new."""
        if path := file_of(feature):
            return self.stages.digests(path), kinds_of([feature])
        return self._name, id(feature)


class DevBench(NamedTuple):
    """Runs the stages that translate a system's dev set."""

    run: TrainingRun
    dev: DevFiles
    user_features: tuple[Feature, ...]

    def translator(self, manifest: Manifest) -> Translator:
        return self.run.translator(manifest, self.user_features)

    def stage(
        self,
        name: str,
        manifest: Manifest,
        work: Callable[[Translator, DevSet, Resources], dict[str, Any]],
        settings: object = None,
    ) -> Stage:
        """`settings` are all that `work` depends on beyond the manifest and the dev set."""
        run, features = self.run, list(map(self.run.key_of, self.user_features))
        return run.stages.run(
            name,
            (manifest, run.stages.digests(*self.dev.paths), features, settings),
            lambda _: work(self.translator(manifest), self.dev.read(), run.resources_for("tune")),
        )

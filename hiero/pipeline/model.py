"""A trained model: its manifest, and translating with it."""

import json
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import asdict, dataclass
from itertools import chain
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from hiero.corpus.raw import warn_if_unsegmented
from hiero.errors import HieroError
from hiero.grammar.store import Rule
from hiero.pipeline.config import TextSettings
from hiero.pipeline.frontend import Frontend, Sentence, count_files
from hiero.preorder.reordering import GERMAN, load_reorderer
from hiero.settings import DecodeSettings, PreorderSettings, Resources
from hiero.text import Lines, PathLike, batches
from hiero.translate import forcing
from hiero.translate.decoder import check_kbest, checked_weights, parse_source_side, ranked_rules
from hiero.translate.engine import Engine, batch_size
from hiero.translate.glossary import GlossaryLike, Unit
from hiero.translate.results import Translation
from hiero.translate.system import Files, System
from hiero.workers import Workers

if TYPE_CHECKING:
    from hiero.explain.explanation import Explanation

MANIFEST = "model.json"
FORMAT = 1


@dataclass(frozen=True)
class Manifest:
    """All of a model but its large files, which it names relative to its folder."""

    files: dict[str, str]
    text: TextSettings
    capitalized: bool
    preorder: PreorderSettings
    decode: DecodeSettings
    weights: dict[str, float]

    def to_json(self) -> str:
        return json.dumps({"format": FORMAT} | asdict(self), indent=2, ensure_ascii=False)

    def system_files(self, folder: Path) -> Files:
        paths = {role: str(folder / name) for role, name in self.files.items()}
        class_lm = (paths["class_lm"], paths["classes"]) if "class_lm" in paths else None
        return Files((paths["grammar"],), lm=paths["lm"], class_lm=class_lm)


def _read_manifest(folder: Path) -> Manifest:
    path, mend = folder / MANIFEST, "train it again with `hiero train`"
    if not path.is_file():
        kind = (
            "has not finished training" if (folder / "stages").is_dir() else "is not a model folder"
        )
        raise HieroError(
            f"{folder} {kind}: it has no {MANIFEST}; run `hiero train --output {folder}`"
        )
    text = "\n".join(Lines(path))
    try:
        fields: dict[str, Any] = json.loads(text)
        version = fields["format"]
        if version <= FORMAT:
            manifest = Manifest(
                files=dict(fields["files"]),
                text=TextSettings(**fields["text"]),
                capitalized=bool(fields["capitalized"]),
                preorder=PreorderSettings(**fields["preorder"]),
                decode=DecodeSettings(**fields["decode"]),
                weights=checked_weights(fields["weights"]),
            )
            missing = _missing_file(folder, manifest)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, HieroError) as error:
        raise HieroError(f"{path} is cut short or damaged ({error}); {mend}") from None
    if version > FORMAT:
        raise HieroError(
            f"{folder} is a model of the newer format {version}; upgrade hiero-mt, or {mend}"
        )
    if missing:
        raise HieroError(f"{folder} lacks its file {missing}; copy the whole folder, or {mend}")
    return manifest


def _missing_file(folder: Path, manifest: Manifest) -> str | None:
    roles = ["grammar", "lm", *count_files(manifest.text)]
    roles += ["rules"] * (manifest.preorder.method in ("rewrite", "mined"))
    roles += ["class_lm", "classes"] * ("class_lm" in manifest.files)
    names = [manifest.files[role] for role in roles] + list(manifest.files.values())
    return next((name for name in names if not (folder / name).is_file()), None)


class Model:
    """A trained translator, from `hiero.load` or `hiero.train`. Safe to share between threads."""

    def __init__(self, folder: Path, manifest: Manifest, system: System | None = None) -> None:
        self._manifest = manifest
        files = {role: folder / name for role, name in manifest.files.items()}
        system = system or System(manifest.system_files(folder))
        self._engine = Engine(system, manifest.weights, manifest.decode)
        reorderer = None
        if manifest.preorder.method == GERMAN:
            reorderer = load_reorderer(GERMAN, manifest.preorder.skip)
        elif manifest.preorder.method != "none":
            reorderer = load_reorderer(files["rules"])
        self._frontend = Frontend(
            manifest.text, files, system.grammar, reorderer, manifest.capitalized
        )

    @property
    def languages(self) -> tuple[str | None, str | None]:
        """The source's and the target's code, where known."""
        return self._manifest.text.source_language, self._manifest.text.target_language

    @property
    def weights(self) -> dict[str, float]:
        return dict(self._manifest.weights)

    def _sentence(self, text: str) -> Sentence:
        lines = [text] if self._frontend.reorderer is None else text.split("\n")
        return next(chain.from_iterable(self._frontend.sentences(lines, "the input")), ("", None))

    def _units(self, sentence: Sentence, glossary: GlossaryLike | None) -> list[Unit]:
        return self._frontend.units(sentence, self._frontend.glossary(glossary))

    @overload
    def translate(self, text: str, *, glossary: GlossaryLike | None = None) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def translate(
        self, text: Iterable[str], *, glossary: GlossaryLike | None = None
    ) -> list[str]: ...
    def translate(
        self, text: str | Iterable[str], *, glossary: GlossaryLike | None = None
    ) -> str | list[str]:
        """Translate a string, line by line, or each of several lines."""
        if not isinstance(text, str):
            return list(self.translate_all(text, glossary=glossary))
        if "\n" in text:
            return "\n".join(self.translate_all(text.split("\n"), glossary=glossary))
        sentence = self._sentence(text)
        units = self._units(sentence, glossary)
        return self._frontend.finish(
            sentence[0], units, self._engine.decode(units, 1).word_lists[0]
        )

    def translate_all(
        self,
        lines: Iterable[str],
        *,
        glossary: GlossaryLike | None = None,
        trees: PathLike | None = None,
        resources: Resources | None = None,
    ) -> Iterator[str]:
        """One line out per line in, on all cores, each as soon as it is ready.

        A model with preordering takes trees in place of the lines, or beside them in `trees`.
        """
        frontend, name = self._frontend, getattr(lines, "name", "the input")
        terms, waiting = frontend.glossary(glossary), deque[tuple[str, list[Unit]]]()

        def prepared(size: int) -> Iterator[list[list[Unit]]]:
            for count, batch in enumerate(batches(frontend.sentences(lines, name, trees), size)):
                texts = [line for line, _ in batch]
                if count == 0:
                    warn_if_unsegmented(name, texts)
                units = [frontend.units(sentence, terms) for sentence in batch]
                waiting.extend(zip(texts, units, strict=True))
                yield units

        with Workers(resources or Resources()) as workers:
            for kbest in self._engine.decode_batches(prepared(batch_size(workers)), 1, workers):
                yield frontend.finish(*waiting.popleft(), kbest.word_lists[0])

    def decode(
        self, sentence: str, kbest: int = 1, *, glossary: GlossaryLike | None = None
    ) -> Sequence[Translation]:
        """Up to `kbest` translations as the search sees them: tokens, features and derivations."""
        return self._engine.decode(
            self._units(self._sentence(sentence), glossary), check_kbest(kbest)
        )

    def explain(
        self, sentence: str, alternatives: int = 5, *, glossary: GlossaryLike | None = None
    ) -> "Explanation":
        """Why a sentence is translated as it is. Prints in a terminal, renders in a notebook."""
        from hiero.explain.explanation import explain

        parsed = self._sentence(sentence)
        units = self._units(parsed, glossary)
        found = self._engine.decode(units, check_kbest(alternatives + 1))
        texts = [self._frontend.finish(parsed[0], units, entry.words) for entry in found]
        return explain(parsed[0], found, texts, self.weights)

    def force(self, sentence: str, reference: str) -> Translation | forcing.Unreachable:
        """The best derivation that yields exactly `reference`, or what cannot be reached."""
        words = self._frontend.reference_words(reference)
        return forcing.force(self._engine, self._units(self._sentence(sentence), None), words)

    def rules(self, phrase: str) -> list[tuple[float, Rule]]:
        """The rules whose source side is the tokens of `phrase`, with their scores, best first."""
        return ranked_rules(self._engine, parse_source_side(phrase))


def load(path: PathLike) -> Model:
    """Open a model folder. Nothing in it is run or unpickled."""
    return Model(Path(path), _read_manifest(Path(path)))


def parts_of(model: Model) -> tuple[Frontend, Engine]:
    """For the rest of this package, without making them public."""
    return model._frontend, model._engine

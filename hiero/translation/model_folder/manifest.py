"""`model.json`: all of a model but its large files. See docs/formats.md."""

import json
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hiero.base.checksums import Checksum, damage_of
from hiero.base.errors import HieroError
from hiero.base.lines import Lines
from hiero.base.settings import DecodeSettings, PreorderSettings, RescoreSettings, TextSettings
from hiero.models.lessons.journal import JOURNAL
from hiero.models.weights.checks import checked_weights
from hiero.translation.features.built_in import weights_needing
from hiero.translation.features.feature_set import optional_names
from hiero.translation.input.lattice_reader import with_lattice_weight
from hiero.translation.parts import SystemFiles

MANIFEST, SUMMARY = "model.json", "summary.txt"
FORMAT = 3
COUNTS, NETWORK, LEXICON, MEMORY = "source.counts", "network", "lexicon", "memory"
ORDER, ORIENTATIONS = "order", "orientations"
WORDS, WORD_PARTS, LETTERS, LETTER_LM = "words", "word_parts", "letters", "letter_lm"
STYLES = ("source.style", "target.style")
FORMAT_1_CASES = ("source.case", "target.case")


@dataclass(frozen=True)
class Manifest:
    files: dict[str, str]  # per role, relative to the model's folder
    text: TextSettings
    preorder: PreorderSettings
    decode: DecodeSettings
    weights: dict[str, float]
    # With a network: its settings, and the weights for the search and for translating without it.
    rescore: RescoreSettings | None = None
    fast_weights: dict[str, float] | None = None
    facts: dict[str, Any] | None = None  # of its training, for people: see `info.py`
    user_features: dict[str, str] | None = None  # the kind of each; their code is never stored
    parser_version: str | None = None  # of `text.source_parser`, with which it was trained
    checksums: dict[str, Checksum] | None = None  # by the names in `files`; from format 3 on
    format: int = FORMAT
    capitalized: bool = False  # format 1 only: whether target sentences begin with a capital

    def to_json(self) -> str:
        fields: dict[str, Any] = {"format": self.format} | asdict(self)
        del fields["capitalized"]
        fields = {name: value for name, value in fields.items() if value is not None}
        return json.dumps(fields, indent=2, ensure_ascii=False)

    def without_network(self) -> "Manifest":
        files = {role: name for role, name in self.files.items() if role != NETWORK}
        weights = self.weights if self.fast_weights is None else self.fast_weights
        return replace(self, files=files, weights=weights, rescore=None, fast_weights=None)

    def without_memory(self) -> "Manifest":
        files, own = (
            {role: name for role, name in self.files.items() if role != MEMORY},
            weights_needing(MEMORY),
        )
        weights, fast = (
            {name: weight for name, weight in (one or {}).items() if name not in own}
            for one in (self.weights, self.fast_weights)
        )
        return replace(self, files=files, weights=weights, fast_weights=fast or None)

    def without_user_features(self) -> "Manifest":
        """Leave them out, for work that translates nothing. The network must be out already."""
        own = self.user_features or {}
        weights = {name: weight for name, weight in self.weights.items() if name not in own}
        return replace(self, weights=weights, user_features=None)

    def with_lattice_weights(self) -> "Manifest":
        fast = self.fast_weights and with_lattice_weight(self.fast_weights)
        return replace(self, weights=with_lattice_weight(self.weights), fast_weights=fast)

    def system_files(self, folder: Path) -> SystemFiles:
        paths = {role: str(folder / name) for role, name in self.files.items()}
        class_lm = (paths["class_lm"], paths["classes"]) if "class_lm" in paths else None
        names, optional = self.weights | (self.fast_weights or {}), optional_names()
        return SystemFiles(
            (paths["grammar"],),
            # No other name changes what is opened, so training need not open it again for one.
            weighted=tuple(
                name for name in names if name in optional or name.startswith("Lattice")
            ),
            lm=paths["lm"],
            class_lm=class_lm,
            network=paths.get(NETWORK),
            lexicon=paths.get(LEXICON),
            memory=paths.get(MEMORY),
            order=paths.get(ORDER),
            orientations=paths.get(ORIENTATIONS),
            word_table=paths.get(WORDS),
            journal=str(folder / JOURNAL),
        )

    def missing_file(self, folder: Path) -> str | None:
        """Name a file that the folder lacks. Raises KeyError if a needed one is not even named."""
        roles = ["grammar", "lm", COUNTS]
        if not self.text.tokenized:
            roles += FORMAT_1_CASES if self.format == 1 else STYLES
        if self.preorder.method in ("rewrite", "mined"):
            roles.append("rules")
        if "class_lm" in self.files:
            roles.append("classes")
        if LETTERS in self.files:
            roles.append(LETTER_LM)
        names = [*(self.files[role] for role in roles), *self.files.values()]
        return next((name for name in names if not (folder / name).is_file()), None)

    def check_files(self, folder: Path) -> None:
        """Refuse a damaged part, which might else give other translations without a word."""
        for role, name in self.files.items():
            written = (self.checksums or {}).get(name)
            if damage := written and damage_of(folder / name, written):
                mend = "copy it again, or train again with `hiero train`"
                spare = "; --fast does without it" * (role == NETWORK)
                raise HieroError(
                    f"{folder / name} is cut short or damaged ({damage}); {mend}{spare}"
                )


def _from_fields(fields: dict[str, Any]) -> Manifest:
    if fields["format"] not in range(1, FORMAT + 1):
        raise ValueError(f"there is no format {fields['format']}")
    has_network = NETWORK in fields["files"]
    return Manifest(
        files=dict(fields["files"]),
        text=TextSettings(**fields["text"]),
        preorder=PreorderSettings(**fields["preorder"]),
        decode=DecodeSettings(**fields["decode"]),
        weights=checked_weights(fields["weights"]),
        rescore=RescoreSettings(**fields["rescore"]) if has_network else None,
        fast_weights=checked_weights(fields["fast_weights"]) if has_network else None,
        facts=dict(fields["facts"]) if "facts" in fields else None,
        user_features=dict(fields.get("user_features", {})) or None,
        parser_version=str(fields["parser_version"]) if "parser_version" in fields else None,
        checksums={name: Checksum(*one) for name, one in fields.get("checksums", {}).items()}
        or None,
        format=fields["format"],
        capitalized=fields["format"] == 1 and bool(fields["capitalized"]),
    )


def read_manifest(folder: Path, fast: bool = False, memory: bool = True) -> Manifest:
    """Read and check a model's manifest. `fast` leaves out its network, and `not memory` that."""
    path, mend = folder / MANIFEST, "train it again with `hiero train`"
    if not path.is_file():
        is_begun = (folder / ".hiero-model").exists()
        kind = "has not finished training" if is_begun else "is not a model folder"
        raise HieroError(
            f"{folder} {kind}: it has no {MANIFEST}; run `hiero train --output {folder}`"
        )
    text = "\n".join(Lines(path))
    try:
        fields: dict[str, Any] = json.loads(text)
        manifest = None if fields["format"] > FORMAT else _from_fields(fields)
        manifest = manifest.without_network() if manifest and fast else manifest
        manifest = manifest.without_memory() if manifest and not memory else manifest
        missing = manifest and manifest.missing_file(folder)
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError, HieroError) as error:
        raise HieroError(f"{path} is cut short or damaged ({error}); {mend}") from None
    if manifest is None:
        cause = f"is a model of the newer format {fields['format']}"
        raise HieroError(f"{folder} {cause}; upgrade hiero-mt, or {mend}")
    if missing:
        raise HieroError(f"{folder} lacks its file {missing}; copy the whole folder, or {mend}")
    return manifest

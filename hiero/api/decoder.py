"""A grammar, weights and a language model given apart, as programs use and tune them."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import TYPE_CHECKING

from hiero.api.front import Front, listed
from hiero.base import memory_needs
from hiero.base.budget import check_needs, fitted
from hiero.base.errors import HieroError, log
from hiero.base.lines import PathLike, Paths, as_list, name_of
from hiero.base.settings import DecodeSettings, GrammarFormat, InputFormat, Resources, TuneSettings
from hiero.formats.glossaries import Entries
from hiero.models.weights.checks import checked_weights, unknown_weights
from hiero.models.weights.entries import Weights
from hiero.models.weights.names import LATTICE_COST
from hiero.models.weights.weight_files import read_weights
from hiero.text.segments.codec import TextCodec
from hiero.translation.features.built_in import (
    starting_weights,
    starts_of,
    switched_weights,
    weights_needing,
)
from hiero.translation.features.grammar_columns import OF_ONE_MODEL
from hiero.translation.features.user import UserFeatures, load_features
from hiero.translation.input.lattice_reader import takes_lattices, with_lattice_weight
from hiero.translation.input.reader import Reader
from hiero.translation.output.results import Translation
from hiero.translation.parts import SystemFiles
from hiero.translation.system import System
from hiero.translation.translator import Translator

if TYPE_CHECKING:
    from hiero.training.tune.loop import Tuned


def _weights(weights: PathLike | Mapping[str, float] | None, settings: DecodeSettings) -> Weights:
    if weights is None:
        return Weights(starting_weights(settings.switches))
    if not isinstance(weights, Mapping):
        return read_weights(weights)
    return Weights(checked_weights(weights))


def _completed(values: dict[str, float], system: System, is_start: bool) -> dict[str, float]:
    """Add the starting weights of features that always count: the user's, and transfer rules'.

    If `values` are starting weights, add those of syntax-based rules too.
    """
    of_trees = weights_needing("tree_rules") | {one.name: one.start for one in OF_ONE_MODEL}
    starts = of_trees if is_start else {}
    starts |= weights_needing("transfer_rules")
    starts = {name: start for name, start in starts.items() if name in system.features.names}
    if is_start and system.rules.traits.source_trees:
        starts |= switched_weights(["glue2"])
    starts |= starts_of(system.user_features)
    return values | {name: start for name, start in starts.items() if name not in values}


class Decoder(Front):
    """Translates tokenised text with a grammar, weights and, if given, a KenLM model.

    `grammar` is one or more stored or text grammars. `weights` is a mapping, a weights file,
    or a config of Moses, Joshua or cdec; without it, the starting weights are used.
    With `input_format="plf"`, a sentence may be a lattice wherever one is taken. With "trees", and
    always for rules that match a source tree, it is a parse in Penn brackets or CoNLL-U.
    `user_features` are features of your own: objects, or Python files that define them.
    """

    def __init__(
        self,
        grammar: Paths,
        weights: PathLike | Mapping[str, float] | None = None,
        lm: PathLike | None = None,
        *,
        settings: DecodeSettings | None = None,
        grammar_format: GrammarFormat | None = None,
        input_format: InputFormat = "text",
        user_features: UserFeatures = (),
    ) -> None:
        settings = settings or DecodeSettings()
        values, max_span, glue_labels, berkeley_lm = _weights(weights, settings)
        if settings.distortion_limit:
            values = values | {k: v for k, v in weights_needing("jumps").items() if k not in values}
        lattices = takes_lattices(input_format)
        values = with_lattice_weight(values) if lattices else values
        grammars = tuple(os.fspath(path) for path in as_list(grammar))
        lm_file = os.fspath(lm) if lm else None
        files = SystemFiles(
            grammars,
            grammar_format,
            tuple(values),
            lm_file,
            berkeley_lm=berkeley_lm,
            lattices=lattices,
        )
        system = System(files, load_features(user_features))
        values = _completed(values, system, weights is None)
        origin = "weights" if weights is None or isinstance(weights, Mapping) else name_of(weights)
        if weights is not None and (fault := unknown_weights(values, system.features.names)):
            log.warning("%s: %s", origin, fault)
        if named := [
            name for name in system.features.of_lattices if not name.startswith(LATTICE_COST)
        ]:
            log.info("%s: taken as scores of the lattices' edges: %s", origin, ", ".join(named))
        settings = replace(
            settings,
            max_span=settings.max_span or max_span,
            glue_label=settings.glue_label or glue_labels,
        )
        reader = Reader(system, TextCodec(), input_format)
        self._translator = Translator(system, values, settings, reader)

    def decode_all(
        self,
        sentences: Iterable[str],
        kbest: int = 1,
        *,
        glossary: Entries | None = None,
        derivations: bool = False,
        resources: Resources | None = None,
    ) -> Iterator[Sequence[Translation]]:
        """Run `decode` for each sentence, on all cores, in order and as soon as each is ready."""
        terms, distinct = self._translator.glossary(glossary), not derivations
        lists = self._translator.decode_all(sentences, kbest, terms, None, resources, distinct)
        yield from map(listed, lists)


def tune_weights(
    decoder: Decoder,
    source: PathLike,
    references: Paths,
    *,
    settings: TuneSettings | None = None,
    resources: Resources | None = None,
) -> "Tuned":
    """Tune a decoder's weights on tokenised text. The result is never worse there than they are."""
    from hiero.text.corpus.dev_set import read_dev_set
    from hiero.training.tune.loop import tune

    if not as_list(references):
        raise HieroError(f"{name_of(source)}: a dev set needs a sentence and a reference")
    dev = read_dev_set(source, as_list(references), is_parsed=decoder.takes_trees)
    settings, resources = settings or TuneSettings(), resources or Resources()
    need = memory_needs.tuning(len(dev.source), settings)
    check_needs({"tune": need}, resources)
    return tune(decoder._translator, dev, settings, fitted(need, resources))

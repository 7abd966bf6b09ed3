"""What `Model` and `Decoder` have in common."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from hiero.base.errors import HieroError
from hiero.engines.decoder import search
from hiero.formats.glossaries import Entries
from hiero.models.grammar.rule import Rule
from hiero.translation.forcing import Unreachable
from hiero.translation.output.results import KBest, Translation
from hiero.translation.translator import Translator

if TYPE_CHECKING:
    from hiero.translation.explain.explanation import Explanation
    from hiero.translation.forest.forest import Forest


def listed(kbest: KBest) -> Sequence[Translation]:
    return [] if kbest.dead_end else kbest


class Front:
    _translator: Translator

    @property
    def takes_trees(self) -> bool:
        """Whether it translates parse trees in place of lines of text."""
        return self._translator.reader.takes_trees

    @property
    def weights(self) -> dict[str, float]:
        return dict(self._translator.weights)

    def decode(
        self,
        sentence: str,
        kbest: int = 1,
        *,
        glossary: Entries | None = None,
        derivations: bool = False,
    ) -> Sequence[Translation]:
        """List up to `kbest` distinct translations, or else `derivations`, best first.

        Without glue or copies a sentence may have none; a warning then says how far the parse came.
        """
        translator, listing = self._translator, search.Listing(kbest, not derivations)
        found = translator.decode(sentence, kbest, translator.glossary(glossary), listing.distinct)
        return listed(translator.traced(found, listing))

    def forest(self, sentence: str, *, glossary: Entries | None = None) -> "Forest":
        """Return the hypergraph that the search builds for a sentence."""
        from hiero.translation.forest.forest import Forest

        segment = self._translator.reader.read_one(sentence, self._translator.glossary(glossary))
        segment = segment.unrecalled or segment
        return Forest(self._translator.system, segment, self._translator.searched(segment))

    def explain(
        self,
        sentence: str,
        alternatives: int = 5,
        *,
        glossary: Entries | None = None,
        chart: bool = False,
        pops: int = 10,
    ) -> "Explanation":
        """Show why a sentence is translated as it is, in a terminal or a notebook.

        With `chart` it also shows each cell of the search, with its first `pops` pops.
        """
        from hiero.translation.explain.explanation import explain

        if pops < 1:
            raise HieroError(f"pops must be at least 1, not {pops}")
        terms = self._translator.glossary(glossary)
        return explain(self._translator, sentence, alternatives, terms, pops if chart else 0)

    def force(self, sentence: str, reference: str) -> Translation | Unreachable:
        """Find the best derivation that yields exactly `reference`, or what cannot be reached."""
        return self._translator.force(sentence, reference)

    def rules(self, phrase: str) -> list[tuple[float, Rule]]:
        """List the rules whose source side is `phrase`, with their weighted scores, best first."""
        return self._translator.rules(phrase)

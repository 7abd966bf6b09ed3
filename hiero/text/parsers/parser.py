"""What a parser must offer."""

from collections.abc import Sequence
from typing import Protocol

from hiero.text.trees.tree import Tree


class Parser(Protocol):
    version: str  # tells it from any parser that may give other trees

    def parse(self, sentences: Sequence[str]) -> list[Tree]:
        """Parse some sentences, none of them blank. Several threads may call it at once.

        It may cut words as it likes, but a tree's leaves must spell its sentence, less the spaces.
        """

import random

import pytest

from hiero.text.segments.segment import Sentence, Token
from hiero.text.trees.shapes import shape_of
from hiero.text.trees.tree import Tree
from hiero.translation.features.constituents import Constituents
from hiero.translation.search.search_input import sentence_input

COUNTS_AS = {"NP-SB": "NP", "CNP": "NP", "IP": "S", "CP": "SBAR", "AP-MO": "ADJP", "QP": "XP"}


def random_tree(rng, start, end, nodes):
    if end - start == 1:
        return Tree("NP", word="w")  # a tag is no constituent, whatever its name
    cuts = sorted({start, end, *rng.choices(range(start + 1, end), k=2)})
    nodes.append((label := rng.choice(list(COUNTS_AS)), start, end))
    return Tree(
        label, [random_tree(rng, *span, nodes) for span in zip(cuts, cuts[1:], strict=False)]
    )


@pytest.mark.parametrize("seed", range(20))
def test_matches_and_crossings_equal_their_definitions(seed):
    rng, nodes = random.Random(seed), []
    size = rng.randint(1, 9)
    sentence = Sentence([Token("w")] * size, shape=shape_of(random_tree(rng, 0, size, nodes)))
    values = Constituents().values(sentence_input(sentence, 10))
    for end in range(size + 1):
        for start in range(end):
            expected = {
                ("Match" if (start, end) == (left, right) else "Cross") + COUNTS_AS[label]
                for label, left, right in nodes
                if (start, end) == (left, right)
                or start < left < end < right
                or left < start < right < end
            }
            names = (column.name for column in Constituents.columns)
            assert {
                name for name, one in zip(names, values[start, end], strict=True) if one
            } == expected

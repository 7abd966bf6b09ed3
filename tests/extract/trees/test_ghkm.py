"""`ghkm` against Moses' `extract-ghkm`."""

from collections import Counter

import pytest

import hiero
from hiero.base.lines import Lines
from hiero.models.grammar.opening import open_grammar


def rule_counts(path):
    """As Moses writes rules, with the links of the gaps."""
    counts = {}
    for rule in open_grammar(path).rules():
        source, target = (
            " ".join(item if isinstance(item, str) else f"[X][{item.label}]" for item in side)
            for side in (rule.source, rule.target)
        )
        gaps = [item for item in rule.source if not isinstance(item, str)]
        order = tuple((rule.source.index(gap), rule.target.index(gap)) for gap in gaps)
        key = f"{source} [X]", f"{target} [{rule.label}]", order
        assert key not in counts
        counts[key] = round(10 ** rule.features["CountEF"] - 1)
    return counts


@pytest.mark.parametrize("name", ["minimal", "composed"])
def test_the_rules_and_counts_are_those_of_moses(shared, tmp_path, name):
    expected, text = Counter(), shared / "reference/moses-200"
    for line in Lines(shared / f"reference/ghkm-200/{name}.gz"):
        source, target, links, *_ = line.split(" ||| ")
        pairs = (tuple(map(int, link.split("-"))) for link in links.split())
        order = sorted(pair for pair in pairs if source.split()[pair[0]].startswith("[X]["))
        expected[source, target, tuple(order)] += 1
    hiero.extract_grammar(
        *(text / f"train.{suffix}" for suffix in ("de", "en", "align")),
        tmp_path / "g",
        settings=hiero.ExtractSettings(preset="ghkm", minimal=name == "minimal"),
        target_trees=shared / "reference/ghkm-200/train.en.tree",
    )
    found = rule_counts(tmp_path / "g")
    assert sorted(found.items() ^ expected.items()) == []

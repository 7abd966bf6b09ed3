"""A forest in the JSON of cdec's hypergraphs.

It is one object, in which the keys "edges" and "node" come again for each node, tails first.
"""

import json
from collections.abc import Sequence
from functools import partial

from hiero.models.grammar.escaping import RULE_SIDES
from hiero.models.grammar.rule import Rule
from hiero.translation.forest.graph import Node

_dumps = partial(json.dumps, ensure_ascii=False, separators=(",", ":"))


def _rule_text(rule: Rule) -> str:
    in_source, in_target = RULE_SIDES["cdec"]
    source = (in_source(one) if isinstance(one, str) else f"[{one.label}]" for one in rule.source)
    target = (in_target(one) if isinstance(one, str) else f"[{one.number}]" for one in rule.target)
    return f"[{rule.label}] ||| {' '.join(source)} ||| {' '.join(target)}"


def to_cdec_json(nodes: Sequence[Node]) -> str:
    if not nodes[-1].edges:
        return "{}"
    numbers = {node: number for number, node in enumerate(nodes)}
    rules: dict[str, int] = {}
    features: dict[str, int] = {}
    members, count = [], 0
    for node in nodes:
        edges = [
            {
                "tail": [numbers[tail] for tail in edge.tails],
                "spans": [node.start, node.end, -1, -1],
                "feats": [
                    entry
                    for name, value in edge.features.items()
                    for entry in (features.setdefault(name, len(features)), value)
                ],
                "rule": rules.setdefault(_rule_text(edge.rule), len(rules) + 1),
            }
            for edge in node.edges
        ]
        incoming, count = list(range(count, count + len(edges))), count + len(edges)
        head = {
            "in_edges": incoming,
            "cat": node.nonterminal,
            "node_hash": f"{numbers[node] + 1:016X}",
        }
        members += [f'"edges":{_dumps(edges)}', f'"node":{_dumps(head)}']
    listed = [entry for text, number in rules.items() for entry in (number, text)]
    return f'{{"rules":{_dumps(listed)},"features":{_dumps(list(features))},{",".join(members)}}}'

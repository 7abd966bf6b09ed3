"""Syntax-based rules by their definitions, on small random pairs."""

from collections import Counter
from itertools import combinations, product

from hiero.text.trees.reshaping import head_positions
from hiero.text.trees.tree import Tree


def random_tree(rng, words):
    if len(words) == 1 and rng.random() < 0.8:
        return Tree(rng.choice(["NN", "VB", "IN"]), word=words[0])
    cuts = sorted(rng.sample(range(1, len(words)), min(len(words) - 1, rng.randint(1, 3))))
    parts = (words[a:b] for a, b in zip([0, *cuts], [*cuts, len(words)], strict=True))
    return Tree(rng.choice(["NP", "VP", "PP"]), [random_tree(rng, part) for part in parts])


def random_pair(rng):
    """Two trees, and links that are mostly near the diagonal or its opposite."""
    sizes = rng.randint(1, 7), rng.randint(1, 7)
    trees = [
        random_tree(rng, rng.choices(letters, k=n))
        for letters, n in zip(("abc", "xyz"), sizes, strict=True)
    ]
    order = range(sizes[1])[:: rng.choice([1, -1])]
    links = {(i, order[i * sizes[1] // sizes[0]]) for i in range(sizes[0]) if rng.random() < 0.7}
    if not links or rng.random() < 0.3:
        links.add((rng.randrange(sizes[0]), rng.randrange(sizes[1])))
    return trees, sorted(links)


class Pair:
    """One side's tree against the other's string. Links lead from the tree to the string."""

    def __init__(self, tree, string, links, unary=False, partners=None):
        self.tree, self.string, self.links = tree, string, links
        self.places = {leaf: place for place, leaf in enumerate(tree.leaves())}
        self.spans, self.partner = {}, {}
        stack = [(tree, None)]
        while stack:
            node, above = stack.pop()
            span = self._span(node)
            if span and partners:
                span = self._widened(node, span, partners)
            if span and (unary or span != above):
                self.spans[node] = above = span
            stack += [(child, above) for child in node.children]

    def words_under(self, node):
        return {self.places[leaf] for leaf in node.leaves()}

    def linked(self, node):
        return {j for i, j in self.links if i in self.words_under(node)}

    def _span(self, node):
        if not (own := self.linked(node)):
            return None
        span = range(len(self.string)) if node is self.tree else range(min(own), max(own) + 1)
        return (
            span if all(i in self.words_under(node) for i, j in self.links if j in span) else None
        )

    def _widened(self, node, span, partners):
        places = {leaf: place for place, leaf in enumerate(partners.leaves())}
        for other in partners.nodes():
            words = [places[leaf] for leaf in other.leaves()]
            if set(span) <= set(words) and not any(
                j in set(words) - set(span) for _, j in self.links
            ):
                self.partner[node] = other
                return range(words[0], words[-1] + 1)
        return None

    def cuts(self, node):
        """Every set of frontier nodes below one, of which none is below another."""
        choices = [[[child]] * (child in self.spans) + self.cuts(child) for child in node.children]
        return [sum(chosen, []) for chosen in product(*choices)]

    def inner(self, root, gaps, depth=1):
        """The nodes of a fragment that are no gaps, with their depths."""
        below = (self.inner(child, gaps, depth + 1) for child in root.children if child not in gaps)
        return [(root, depth), *(entry for entries in below for entry in entries)]

    def is_composed(self, root, gaps, limits):
        inner = self.inner(root, gaps)
        parts = sum(node in self.spans for node, _ in inner)
        depths = [depth for node, depth in inner if node.children]
        measures = parts, len(inner) + len(gaps), max(depths, default=0), len(depths)
        return parts == 1 or all(one <= limit for one, limit in zip(measures, limits, strict=True))

    def smallest_cover(self, phrase):
        """Of the fragments in which the string's positions `phrase` are words."""
        found = [
            (root, gaps)
            for root, span in self.spans.items()
            for gaps in self.cuts(root)
            if set(phrase) <= set(span) - {j for gap in gaps for j in self.spans[gap]}
        ]
        return min(found, key=lambda fragment: len(self.inner(*fragment)))

    def string_side(self, span, gaps):
        """Words, and nodes for the gaps. `gaps` has their spans."""
        owners = {j: gap for gap, own in gaps.items() for j in own}
        return [
            owners.get(j, self.string[j])
            for j in span
            if j not in owners or j == gaps[owners[j]][0]
        ]

    def loose_spans(self, root, gaps):
        """The tight spans, and each way to move one edge over one or two unaligned words."""
        tight = {node: self.spans[node] for node in (root, *gaps)}
        yield tight
        taken = {j for _, j in self.links}
        for (node, span), (left, right) in product(tight.items(), [(1, 0), (2, 0), (0, 1), (0, 2)]):
            wider = range(span.start - left, span.stop + right)
            room = range(len(self.string)) if node is root else tight[root]
            if set(wider) <= set(room) and not (set(wider) - set(span)) & taken:
                yield tight | {node: wider}


def phrase_pairs(source_size, links, longest):
    for start, end in combinations(range(source_size + 1), 2):
        sources = range(start, end)
        if end - start <= longest and {start, end - 1} <= {i for i, _ in links}:
            linked = [j for i, j in links if i in sources]
            targets = range(min(linked), max(linked) + 1)
            if all(i in sources for i, j in links if j in targets):
                yield sources, targets


def brackets(node, gaps, is_source):
    """`gaps` has the text of each."""
    if node in gaps:
        return f"({node.label} {gaps[node]})" if is_source else gaps[node]
    inner = " ".join(brackets(child, gaps, is_source) for child in node.children)
    return f"({node.label} {inner or node.word})"


def scope(side):
    kinds = [True, *(not isinstance(item, str) for item in side), True]
    return sum(left and right for left, right in zip(kinds, kinds[1:], strict=False))


def string_to_tree(pair, limits, max_scope, max_phrase):
    """Each rule as its source and its target tree."""
    fragments = [
        (root, gaps)
        for root in pair.spans
        for gaps in pair.cuts(root)
        if pair.is_composed(root, gaps, limits)
    ]
    for phrase, _ in phrase_pairs(
        len(pair.string), [link[::-1] for link in pair.links], max_phrase
    ):
        if (cover := pair.smallest_cover(phrase)) not in fragments:
            fragments.append(cover)
    counts = Counter()
    for root, gaps in fragments:
        source = pair.string_side(pair.spans[root], {gap: pair.spans[gap] for gap in gaps})
        nodes = [item for item in source if not isinstance(item, str)]
        names = {node: f"[{node.label},{number}]" for number, node in enumerate(nodes, 1)}
        if scope(source) <= max_scope:
            counts[
                " ".join(names.get(item, item) for item in source), brackets(root, names, False)
            ] += 1
    return counts


def tree_to_string(pair, limits, loose=False, keeps=lambda root, gaps: True):
    """Each rule as its source tree, and its target or the tree of that."""
    counts = Counter()
    for root in pair.spans:
        for gaps in pair.cuts(root):
            if not (pair.is_composed(root, gaps, limits) and keeps(root, gaps)):
                continue
            labels = {gap: pair.partner[gap].label if pair.partner else "X" for gap in gaps}
            names = {gap: f"[{labels[gap]},{number}]" for number, gap in enumerate(gaps, 1)}
            variants = list(pair.loose_spans(root, gaps))[: None if loose else 1]
            for spans in variants:
                string = pair.string_side(spans[root], {gap: spans[gap] for gap in gaps})
                target = " ".join(names.get(item, item) for item in string)
                if pair.partner:
                    others = {pair.partner[gap]: name for gap, name in names.items()}
                    target = brackets(pair.partner[root], others, False)
                counts[brackets(root, names, True), target] += 1 / len(variants)
    return counts


def is_treelet(pair, root, gaps, most_words, only_paths):
    words = pair.words_under(root) - {word for gap in gaps for word in pair.words_under(gap)}
    if not words:
        return len(gaps) == 2
    heads = head_positions(pair.tree)
    ties = [(word, heads[word]) for word in words if heads[word] in words]
    degrees = Counter(word for tie in ties for word in tie)
    is_chain = max(degrees.values(), default=0) <= 2
    return len(ties) == len(words) - 1 < most_words and (is_chain or not only_paths)


def operations(pair):
    """Yamada and Knight's events, each as what is given and what comes of it."""
    leaves = pair.tree.leaves()
    for i, j in pair.links:
        yield (leaves[i].label, leaves[i].word), pair.string[j]
    for node, span in pair.spans.items():
        linked = [child for child in node.children if pair.linked(child)]
        if not linked or not all(child in pair.spans for child in linked):
            continue
        order = sorted(linked, key=lambda child: pair.spans[child].start)
        names = {child: f"[{child.label},{number}]" for number, child in enumerate(order, 1)}
        target = [
            f"[{one.label}]" if one in names else " ".join(one.words()) for one in node.children
        ]
        yield (node.label, " ".join(target)), tuple(map(node.children.index, order))
        done = span.start
        for child in order:
            own, name = pair.spans[child], f"[{child.label}]"
            after = range(own.stop, span.stop if child is order[-1] else 0)
            events = [f"{pair.string[j]} {name}" for j in range(done, own.start)]
            events += [f"{name} {pair.string[j]}" for j in after]
            yield from (((child.label, name), event) for event in events or [None])
            done = own.stop

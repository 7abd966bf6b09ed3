import random
from collections import Counter

import pytest

import hiero
from hiero.base.lines import Lines
from hiero.models.preorder import mined, rewrite
from hiero.models.preorder.german import STEPS, GermanClauses
from hiero.models.preorder.phrase_alignment import align_phrases, spans
from hiero.models.preorder.reordering import crossings, load_reorderer
from hiero.models.preorder.rule_text import order_by
from hiero.text.corpus.links import read_links
from hiero.text.trees.treebank import Treebank, read_treebank
from tests.extract.chiang.test_extraction import random_corpus
from tests.helpers import run, write


def tree_of(text):
    return Treebank([text], "tree", None).tree(0)


def reordered(reorderer, text):
    tree = tree_of(text)
    reorderer.reorder(tree)
    return " ".join(tree.words())


def rules(tmp_path, method, *lines):
    return load_reorderer(write(tmp_path / "rules", f"hiero-preorder 1 {method}", *lines))


# Collins, Koehn and Kučerová: each slide's tree, and its words after that slide's step.
VP = "(VP-OC (VVINF-HD uebernehmen) (PDS-OA den))"
SLIDES = {
    "verb-initial": (
        "(S (VP-OC (PDS-OA den) (ADJD-MO eventuell) (VVINF-HD uebernehmen)) (VMFIN-HD koennen))",
        "uebernehmen den eventuell koennen",
    ),
    "verb-second": (
        f"(S-MO (KOUS-CP damit) (PPER-SB Sie) {VP} (VMFIN-HD koennen))",
        "damit koennen Sie uebernehmen den",
    ),
    "move-subject": (
        f"(S-MO (KOUS-CP damit) (VMFIN-HD koennen) (PPER-SB Sie) {VP})",
        "damit Sie koennen uebernehmen den",
    ),
    "particles": (
        "(S (PPER-SB Wir) (VVFIN-HD fordern) (NP-OA (ART das) (NN Praesidium)) (PTKVZ-SVP auf))",
        "Wir auf fordern das Praesidium",
    ),
    "infinitives": (
        "(S (PPER-SB Wir) (VMFIN-HD konnten) (PPER-OA es) (PTK-NEG nicht) (VP-OC (VVINF-HD "
        "einreichen) (ADV-MO mehr)))",
        "Wir konnten einreichen es nicht mehr",
    ),
    "negation": (
        "(S (PPER-SB Wir) (VMFIN-HD konnten) (VVINF-HD einreichen) (PPER-OA es) (PTK-NEG nicht))",
        "Wir konnten nicht einreichen es",
    ),
}


@pytest.mark.parametrize("step", STEPS)
def test_each_german_step_does_what_its_slide_shows(step):
    text, expected = SLIDES[step]
    alone = GermanClauses(skip=set(STEPS) - {step})
    assert reordered(alone, text) == expected
    assert reordered(alone, text.replace("PTK-NEG", "PTKNEG-NG")) == expected
    assert reordered(GermanClauses(skip=STEPS), text) == " ".join(tree_of(text).words())


def test_german_example_sentence():
    text = (
        "(S (PPER-SB Ich) (VAFIN-HD werde) (VP-OC (PPER-DA Ihnen) (NP-OA (ART den) (NN Report))"
        " (VVINF-HD aushaendigen) ($, ,) (S-MO (KOUS-CP damit) (PPER-SB Sie) (VP-OC (PDS-OA den)"
        " (ADJD-MO eventuell) (VVINF-HD uebernehmen)) (VMFIN-HD koennen))))"
    )
    expected = (
        "Ich werde aushaendigen Ihnen den Report , damit Sie koennen uebernehmen den eventuell\n"
    )
    assert (
        run("preorder", "apply", "german-clauses", stdin=f"{text}\n(ROOT {text})\n").stdout
        == expected * 2
    )


def test_german_rules_need_function_labels(tmp_path, refusal):
    trees = write(tmp_path / "t", "(S (NP (PPER wir)) (VVFIN gehen))")
    assert "function labels" in refusal("preorder", "apply", "german-clauses", "--trees", trees)


def test_german_rules_permute_all_gold_trees(shared):
    path = shared / "data/treebanks/pcc.de.tree.gz"
    results, used = list(hiero.apply_preorder("german-clauses", path)), Counter()
    assert len(results) == 2193
    for tree, result in zip(read_treebank(path), results, strict=True):
        assert sorted(result.permutation) == list(range(len(tree.words())))
        assert (
            [tree.words()[old] for old in result.permutation]
            == result.words
            == tree_of(result.tree).words()
        )
        used.update(result.rules)
    assert used.keys() == STEPS.keys()


# Xia and McCord: "France is the first western country".
ENGLISH = "(S (N France) (V-HD is) (NP (Det the) (Adj first) (Adj western) (N-HD country)))"
FRENCH = (
    "(S (NP (Det la) (N-HD france)) (V-HD est) (NP (Det le) (Adj premier) (N-HD pays) "
    "(Adj occidental)))"
)
LINKS = [(0, 0), (0, 1), (1, 2), (2, 3), (3, 4), (4, 6), (5, 5)]


@pytest.mark.parametrize("with_target_tree", [True, False])
def test_phrases_align_and_patterns_follow_as_on_the_slides(with_target_tree):
    tree, target = tree_of(ENGLISH), tree_of(FRENCH) if with_target_tree else None
    aligned = align_phrases(tree, LINKS, target and spans(target))
    assert [aligned[leaf][:2] for leaf in tree.leaves()] == [
        (0, 2),
        (2, 3),
        (3, 4),
        (4, 5),
        (6, 7),
        (5, 6),
    ]
    assert aligned[tree.children[2]][:2] == (3, 7)
    patterns = {
        (items, order)
        for parent, items, order in rewrite.extract_patterns(tree, LINKS, target)
        if parent == "NP"
    }
    assert all(any(item.startswith("^") for item in items) for items, _ in patterns)
    assert {order for items, order in patterns if items == ("Adj", "^N-HD")} == {(0, 1), (1, 0)}
    assert {order for items, order in patterns if items == ("Adj=western", "^N-HD")} == {(1, 0)}
    assert {order for items, order in patterns if items == ("Adj=first", "^N-HD")} == {(0, 1)}
    assert {order for items, order in patterns if items == ("Adj", "^N-HD=country")} == {
        (0, 1),
        (1, 0),
    }


def test_hierarchy_keeps_exceptions_and_the_most_specific_pattern_applies():
    votes = {
        ("Adj", (1, 0)): 30,
        ("Adj", (0, 1)): 10,
        ("Adj=western", (1, 0)): 9,
        ("Adj=first", (0, 1)): 9,
    }
    patterns = [
        ("NP", (item, "^NN"), order) for (item, order), count in votes.items() for _ in range(count)
    ]
    kept = rewrite.organize(patterns, min_count=3)
    assert list(map(str, kept)) == [
        "NP ||| Adj ^NN ||| 2 1 ||| 30 40",
        "NP ||| Adj=first ^NN ||| 1 2 ||| 9 9",
    ]
    patterns = rewrite.RewritePatterns(kept)
    assert (
        reordered(patterns, "(NP (Det the) (Adj international) (NN student))")
        == "the student international"
    )
    assert reordered(patterns, "(NP (Det the) (Adj first) (NN student))") == "the first student"


def test_slides_sentence_is_rewritten(tmp_path):
    patterns = rules(
        tmp_path, "rewrite", "NP ||| Adj ^NN ||| 2 1", "NP ||| Adj=first Adj ^NN ||| 1 3 2"
    )
    text = "(S (PRP He) (VP (VBZ is) (NP (Det the) (Adj first) (Adj international) (NN student))))"
    assert reordered(patterns, text) == "He is the first student international"


# Avinesh: figure 1's top node, with the target positions of table 1.
TOP = (
    "(S (PP (IN a) (NP (DT b) (NN c))) (, d) (ADVP (RB e)) (, f) (NP (NN g)) (VP (VBZ "
    "h) (NP (NN i))) (. j))"
)


def test_target_positions_come_from_heads():
    tree = tree_of(TOP)
    positions = mined.target_positions(tree, list(enumerate([6, 4, 5, 7, 1, 2, 8, 18, 17, 19])))
    found = [positions[child] for child in tree.children]
    assert found == [6, 7, 1, 2, 8, 18, 19]
    assert [index + 1 for index in order_by(found)] == [3, 4, 1, 2, 5, 6, 7]


def test_a_run_becomes_a_variable_at_the_papers_threshold():
    supports = {("JJ", "NN"): 10, ("NNP",): 20}
    assert mined.mergeable_runs(supports | {("JJ", "NN", "NNP"): 9}, 1) == [("JJ", "NN")]
    assert mined.mergeable_runs(supports | {("JJ", "NN", "NNP"): 7}, 1) == []


@pytest.mark.parametrize(
    ("rule", "labels", "expected"),
    [
        ("NNP VB NNP ||| 1 3 2", "NNP VB NNP", "0 2 1"),
        ("NN VBZ NNS ||| 1 3 2", "NN VBZ NNS", "0 2 1"),
        ("IN NP ||| 2 1", "IN NP", "1 0"),
        ("NP VP NP ||| 1 3 2", "NP VP NP", "0 2 1"),
        ("NP PP ||| 2 1", "NP PP", "1 0"),
        ("VBG PP ||| 2 1", "RB VBG PP", "0 2 1"),
        ("VBZ ADVP NP ||| 2 3 1", "VBZ ADVP NP", "1 2 0"),
        ("<X1> ADVP , <X2> ||| 2 3 1 4", "PP , ADVP , NP VP .", "2 3 0 1 4 5 6"),
        ("<X1> VBZ||VBG <X2> ||| 1 3 2", "PP , VBG NP VP .", "0 1 3 4 5 2"),
        ("ADVP <X1> . ||| 2 1 3", "ADVP PP , .", "1 2 0 3"),
        ("MD RB <X1> ||| 3 1 2", "MD RB PP ,", "2 3 0 1"),
        ("VB <X1> NP-TMP ||| 2 3 1", "VB PP , NP-TMP", "1 2 3 0"),
    ],
)
def test_the_papers_rules_apply(tmp_path, rule, labels, expected):
    loaded = rules(tmp_path, "mined", "S ||| <X1> = PP ,", "S ||| <X2> = NP VP .", f"S ||| {rule}")
    leaves = " ".join(f"({label} {n})" for n, label in enumerate(labels.split()))
    assert reordered(loaded, f"(S {leaves})") == expected


def test_longest_then_most_specific_rule_wins(tmp_path):
    lines = [
        "S ||| <X1> = A B",
        "S ||| A B ||| 2 1 ||| 99 99",
        "S ||| <X1> C ||| 2 1",
        "S ||| A B C ||| 1 3 2",
    ]
    assert reordered(rules(tmp_path, "mined", *lines), "(S (A a) (B b) (C c))") == "a c b"


def test_mining_needs_support_and_confidence():
    def learnt(swapped, straight, support=0.1):
        links = [[(0, 1), (1, 0)]] * swapped + [[(0, 0), (1, 1)]] * straight
        others = [(tree_of("(NP (DT a) (NN b))"), [(0, 0), (1, 1)])] * 10
        return list(
            map(
                str,
                mined.mine(
                    [(tree_of("(PP (IN a) (NP b))"), found) for found in links] + others, support
                ),
            )
        )

    assert learnt(5, 5) == ["PP ||| IN NP ||| 2 1 ||| 5 10"]
    assert learnt(4, 6) == learnt(10, 0, support=0.6) == []


@pytest.mark.parametrize("method", ["rewrite", "mined"])
def test_output_is_a_permutation_with_matching_tree_and_links(tmp_path, method):
    corpus, pairs, brackets = random_corpus(random.Random(0), 200)
    mirrored = [" ".join(f"{i}-{9 - i}" for i in range(len(words))) for words, *_ in corpus]
    trees, links = (
        write(tmp_path / "t", *(pair[0] for pair in brackets)),
        write(tmp_path / "a", *mirrored),
    )
    text = write(tmp_path / "f", *(pair[0] for pair in pairs))
    run(
        "preorder",
        "learn",
        "--method",
        method,
        "--trees",
        trees,
        "--alignment",
        links,
        "--output",
        tmp_path / "r",
    )
    results = list(hiero.apply_preorder(tmp_path / "r", trees, text=text, alignment=links))
    assert sum(result.permutation != sorted(result.permutation) for result in results) > 100
    for (words, _, _, nodes), result in zip(corpus, results, strict=True):
        assert sorted(result.permutation) == list(range(len(words)))
        assert result.words == [words[old] for old in result.permutation]
        assert result.links == [(new, 9 - old) for new, old in enumerate(result.permutation)]
        assert result.words == (words if nodes[0] is None else tree_of(result.tree).words())


def test_report_counts_crossings_and_tau(tmp_path):
    assert crossings([(0, 2), (1, 0), (1, 1), (2, 1)]) == (3, 4)
    write(tmp_path / "r", "hiero-preorder 1 mined", "S ||| A B ||| 2 1")
    trees, links = write(tmp_path / "t", "(S (A a) (B b))"), write(tmp_path / "a", "0-1 1-0")
    report = run(
        "preorder", "report", tmp_path / "r", "--trees", trees, "--alignment", links
    ).stdout
    assert all(
        part in report for part in ("1 -> 0 (100.0% removed)", "-1.000 -> 1.000", "1  S ||| A B")
    )


@pytest.mark.parametrize(("method", "share"), [("rewrite", 0.4), ("mined", 0.3)])
def test_learnt_rules_uncross_tanaka(shared, tmp_path, method, share):
    trees, links = (
        list(Lines(shared / "data/tanaka" / name))
        for name in ("train.en.tree.gz", "train.en-ja.align.gz")
    )
    files = write(tmp_path / "t", *trees[:40000]), write(tmp_path / "a", *links[:40000])
    hiero.learn_preorder(*files, tmp_path / "r", settings=hiero.PreorderSettings(method=method))
    files = write(tmp_path / "t", *trees[40000:]), write(tmp_path / "a", *links[40000:])
    after = sum(
        crossings(result.links)[0]
        for result in hiero.apply_preorder(tmp_path / "r", files[0], alignment=files[1])
    )
    before = sum(crossings(found)[0] for found in read_links(files[1]).by_sentence())
    assert after <= (1 - share) * before

import random

import pytest

import hiero
from hiero.text.trees.constituents import constituents
from hiero.text.trees.heads import head_index
from hiero.text.trees.matching import matched_trees
from hiero.text.trees.streaming import complete_trees, written_text
from hiero.text.trees.treebank import Treebank, read_treebank


def bank(*lines, expected=None):
    return Treebank(lines, "trees", expected)


def conllu(*words):
    return [
        f"{n}\t{form}\t_\t{tag}\t_\t_\t{head}\t{relation}\t_\t_"
        for n, form, tag, head, relation in words
    ]


@pytest.mark.parametrize(
    "text",
    [
        "(S (NP (PRP we)) (VP (VB go) (-LRB- -LRB-)))",
        "(ROOT (S (NP (PRP we)) (VP (VB go) (-LRB- -LRB-))))",
        "( (S\n  (NP-SBJ-1 (PRP We))\n\n  (VP (VB go) (NP (-NONE- *T*-1))\n (-LRB- -lrb-))) )\n",
        "(TOP(S(NP(PRP WE))(VP(VB go)($( *LRB*))))",
    ],
)
def test_spellings_of_one_tree_give_the_same_spans(text):
    found = constituents(bank(*text.split("\n")), ["we go ("])
    assert {(a, b) for a, b in found.spans.tolist() if b - a > 1} == {(0, 3), (1, 3)}
    assert next(matched_trees(bank(*text.split("\n")), ["we go ("])).words() == ["we", "go", "("]


def test_blank_lines_are_failed_parses_unless_they_only_separate():
    assert bank("(S a)", "", "(())", "(S b)").leaves == ["a", "", "", "b"]
    assert bank("(S a)", "", "(S b)", "", expected=("text", 2)).leaves == ["a", "b"]


def test_conllu_with_comments_ranges_and_empty_nodes_matches_either_tokenisation():
    lines = [
        "# text = geh zum Bus",
        *conllu((1, "geh", "VERB", 0, "root"), ("2-3", "zum", "_", "_", "_")),
    ]
    lines += conllu(
        (2, "zu", "ADP", 4, "case"),
        (3, "dem", "DET", 4, "det"),
        ("3.1", "x", "_", "_", "_"),
        (4, "Bus", "NOUN", 1, "obl"),
    )
    assert (
        str(bank(*lines).tree(0))
        == "(VERBP-root (VERB-HD geh) (NOUNP-obl (ADP-case zu) (DET-det dem) (NOUN-HD Bus)))"
    )
    for text, phrase in (("geh zu dem bus", [1, 4]), ("geh zum bus", [1, 3])):
        assert phrase in constituents(bank(*lines), [text]).spans.tolist()
        assert next(matched_trees(bank(*lines), [text])).words() == text.split()


@pytest.mark.parametrize("seed", range(30))
def test_any_dependency_tree_keeps_its_words_and_its_projective_phrases(seed):
    rng = random.Random(seed)
    order = rng.sample(range(1, 9), 8)
    heads = {word: rng.choice(order[:place] or [0]) for place, word in enumerate(order)}
    trees = bank(*conllu(*((n, f"w{n}", "T", heads[n], "dep") for n in range(1, 9))))
    assert trees.tree(0).words() == [f"w{n}" for n in range(1, 9)]
    yields = {word: {word} for word in order}
    for word in order[:0:-1]:
        yields[heads[word]] |= yields[word]
    spans = constituents(trees, trees.leaves).spans.tolist()
    for words in yields.values():
        assert max(words) - min(words) >= len(words) or [min(words) - 1, max(words)] in spans


def test_raw_text_may_be_tokenised_otherwise_than_the_leaves():
    trees = bank("(S (NP (PRP I)) (VP (VBP do) (RB n't) (VP (VB e-mail))))")
    (tree,) = matched_trees(trees, ["I don 't e - mail"], retokenized=True)
    assert str(tree) == "(S (NP (PRP I)) (VP (VBP don) (RB 't) (VP (VB (VB e) (VB -) (VB mail)))))"


def test_few_mismatches_warn_and_many_are_refused(caplog):
    trees, sentences = bank(*["(S a b)"] * 20), ["a b"] * 20
    assert constituents(trees, ["a c", *sentences[1:]]).parsed.tolist() == [False] + [True] * 19
    assert "word 2 is 'b' in the tree but 'c' in the text" in caplog.text
    with pytest.raises(hiero.HieroError, match="trees, line 11: word 3 is nothing in the tree"):
        constituents(trees, sentences[:10] + ["a b c"] * 10)


def test_deep_trees_are_read():
    text = "(A " * 5000 + "(T word) (T other)" + ")" * 5000
    assert str(bank(text).tree(0)) == text


@pytest.mark.parametrize(
    ("text", "head"),
    [
        ("(NP (DT a) (NN b) (NN c) (PP d))", 2),
        ("(VP (RB a) (VBZ b) (NP c))", 1),
        ("(S (NP a) (VP b) (. c))", 1),
        ("(S (NP-SB a) (VVFIN-HD b) (VP-OC c))", 1),
        ("(PP (APPR-AC a) (NN-NK b))", 0),
    ],
)
def test_heads(text, head):
    assert head_index(bank(text).tree(0)) == head


@pytest.mark.parametrize(
    ("name", "count"),
    [
        ("pcc.de.tree.gz", 2193),
        ("pud.de.conllu.gz", 1000),
        ("pud.en.conllu.gz", 1000),
        ("GUM_news_crane.ptb", 13),
    ],
)
def test_real_treebanks_survive_writing_and_reading(shared, name, count):
    trees = list(read_treebank(shared / "data/treebanks" / name))
    assert len(trees) == count
    assert [tree.words() for tree in bank(*map(str, trees))] == [tree.words() for tree in trees]


def test_streamed_trees_come_as_they_close():
    def leaves(*lines):
        return [trees.leaves for trees in complete_trees(lines, "trees")]

    assert leaves("(S a ($( -))", "", "(S b)") == [["a -"], [""], ["b"]]
    assert leaves("(S a", " b)", "", "(S c)", "") == [["a b"], ["c"]]
    word = conllu((1, "a", "X", 0, "root"))
    assert leaves("# c", *word, "", "", *word) == [["a"], ["a"]]
    with pytest.raises(hiero.HieroError, match="line 3: the tree that starts here"):
        leaves("(S a)", "(S b)", "(S c")


def test_a_trees_text_undoes_the_parsers_tokenising():
    assert written_text(bank("(S `` I do n't '' -LRB-)"), 0) == '" I don\'t " ('

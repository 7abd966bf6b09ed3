"""Dependencies as phrases, and parsers' trees fitted to our tokens."""

import random

import pytest

import hiero
from hiero.base.settings import TextSettings
from hiero.text.parsers.fitting import MAX_LETTERS, fitted_trees, parser_inputs
from hiero.text.raw.raw_text import RawText
from hiero.text.raw.style import Style
from hiero.text.trees.dependencies import Dependency
from hiero.text.trees.phrases import phrase_tree
from hiero.text.trees.tree import Tree
from tests.helpers import write

GERMAN = (
    "Ich PPER 2 sb|werde VAFIN 0 ROOT|den ART 4 nk|Report NN 5 oa|lesen VVINF 2 oc|, $, 2 punct|"
    "damit KOUS 11 cp|Sie PPER 11 sb|ihn PPER 10 oa|übernehmen VVINF 11 oc|können VMFIN 2 mo"
)


def words_of(text):
    rows = (row.split() for row in text.split("|"))
    return [Dependency(form, tag, tag, int(head), relation) for form, tag, head, relation in rows]


@pytest.mark.parametrize(
    ("words", "tree"),
    [
        (
            "because SCONJ 4 mark|she PRON 4 nsubj|has AUX 4 aux|left VERB 0 root|it PRON 4 obj",
            "(SBAR (SCONJ-mark because) (S-HD (PRON-nsubj she) (VP-HD (AUX-aux has) "
            "(VP-HD (VERB-HD left) (PRON-obj it)))))",
        ),
        (
            "he PRON 5 nsubj|is AUX 5 cop|in ADP 5 case|the DET 5 det|house NOUN 0 root|"
            ". PUNCT 5 punct",
            "(S (PRON-nsubj he) (VP-HD (AUX-cop is) (PP-HD (ADP-case in) "
            "(NP-HD (DET-det the) (NOUN-HD house)))) (PUNCT .))",
        ),
        (
            "red ADJ 2 amod|tea NOUN 0 root|and CCONJ 4 cc|milk NOUN 2 conj",
            "(CNP (NP-CJ (ADJ-amod red) (NOUN-HD tea)) (CCONJ-cc and) (NOUN-conj milk))",
        ),
        (
            "Er PPER 2 sb|geht VVFIN 0 ROOT|, $, 7 punct|um KOUI 7 cp|Zeit NN 7 oa|zu PTKZU 7 pm|"
            "sparen VVINF 2 mo",
            "(S (PPER-SB Er) (VVFIN-HD geht) ($, ,) (S-MO (KOUI-CP um) (VP-HD (NN-OA Zeit) "
            "(VZ-HD (PTKZU-PM zu) (VVINF-HD sparen)))))",
        ),
        (  # "Das" is cut off from its verb
            "Das PDS 4 oa|hat VAFIN 0 ROOT|er PPER 2 sb|gesagt VVPP 2 oc",
            "(S (PDS-OA Das) (VAFIN-HD hat) (PPER-SB er) (VVPP-OC gesagt))",
        ),
    ],
)
def test_heads_make_verb_phrases_and_clauses(words, tree):
    assert str(phrase_tree(words_of(words)).without_root()) == tree


@pytest.mark.parametrize("seed", range(100))
def test_any_dependencies_keep_their_words_in_order(seed):
    rng = random.Random(seed)
    relations = ["punct", "conj", "cc", "mark", "aux", "nsubj", "case", "obj"]
    relations = ["punct", "cj", "cd", "cp", "pm", "sb", "nk"] if seed % 2 else relations
    order = rng.sample(range(1, (size := rng.randint(1, 12)) + 1), size)
    heads = {word: rng.choice([0, *order[:place] * 4]) for place, word in enumerate(order)}
    words = [
        Dependency(
            rng.choice([",", f"w{at}"]),
            "VERB",
            rng.choice(["VVINF", "KOUI"]),
            heads[at],
            rng.choice(relations),
        )
        for at in range(1, size + 1)
    ]
    assert phrase_tree(words).words() == [word.form for word in words]


@pytest.mark.parametrize("case", [str, str.upper])
def test_german_clauses_takes_spacys_conllu(tmp_path, case):
    rows = (
        f"{number}\t{word.form}\t_\tX\t{word.specific_tag}\t_\t{word.head}\t{case(word.relation)}\t_\t_"
        for number, word in enumerate(words_of(GERMAN), 1)
    )
    (result,) = hiero.apply_preorder("german-clauses", write(tmp_path / "de.conllu", *rows, ""))
    assert " ".join(result.words) == "Ich werde lesen den Report , damit Sie können übernehmen ihn"


def test_rules_that_hardly_ever_apply_are_warned_of(tmp_path, caplog):
    rules = write(tmp_path / "rules", "hiero-preorder 1 rewrite", "NP ||| JJ ^NN ||| 2 1")
    list(hiero.apply_preorder(rules, write(tmp_path / "penn", *["(NP (JJ red) (NN tea))"] * 60)))
    assert not caplog.text
    rows = ["1\tred\t_\tADJ\tJJ\t_\t2\tamod\t_\t_", "2\ttea\t_\tNOUN\tNN\t_\t0\troot\t_\t_", ""]
    list(hiero.apply_preorder(rules, write(tmp_path / "conllu", *rows * 60)))
    assert caplog.text.count("the preordering rules have changed 0 of the first 50 trees") == 1


class PairsOfLetters:
    """A parser whose words are unlike anyone's."""

    def __init__(self):
        self.seen = []

    def parse(self, sentences):
        self.seen += sentences
        texts = (sentence.replace(" ", "") for sentence in sentences)
        return [
            Tree("ROOT", [Tree(f"T{at}", word=text[at : at + 2]) for at in range(0, len(text), 2)])
            for text in texts
        ]


def fitted(line):
    segment, parser = RawText(Style(), Style(), TextSettings()).segment(line), PairsOfLetters()
    words = [token.word for token in segment.tokens]
    (tree,) = fitted_trees(parser, [(parser_inputs(segment, True), words)])
    assert (tree.words() if tree else []) == words
    return parser.seen, tree


def test_a_parser_sees_sentences_without_tags_and_with_stand_ins():
    seen, tree = fitted('<p>Open <b class="x">%s</b>, at https://a.org/b. It has 3 parts.</p>')
    assert seen == ["Open X , at X.", "It has 3 parts."]
    assert [leaf.position for leaf in tree.leaves()] == list(range(11))


def test_a_token_goes_to_the_leaf_with_its_first_letter():
    assert str(fitted("a b cde f")[1]) == "(ROOT (T0 (T0 a) (T0 b)) (T2 cde) (T4 f))"


@pytest.mark.parametrize(
    "line", ["", " ", "<br>", "\u200b", "ฉัน กินข้าว", "e\u0301 \ud800", "word " * MAX_LETTERS]
)
def test_any_line_gets_a_leaf_for_each_token(line):
    assert all(0 < len(text) <= MAX_LETTERS for text in fitted(line)[0])

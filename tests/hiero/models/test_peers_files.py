"""Files of Moses, cdec, Joshua and the LM toolkits mean here what they mean there."""

import itertools
import math
import random

import pytest

import hiero
from hiero import HieroError
from hiero.models.lm.loading import LanguageModel
from hiero.models.weights.weight_files import read_weights
from tests.helpers import rules_of, run, write


@pytest.mark.parametrize(
    ("scores", "features"),
    [
        ("A=0.5;B=-1", {"A": 0.5, "B": -1}),
        ("A=1 -9; 2;", {"A": 1, "PhraseModel_1": -9, "PhraseModel_2": 2}),
    ],
)
def test_cdecs_features(tmp_path, scores, features):
    path = write(tmp_path / "g", f"[X] ||| ; ||| ; ||| {scores}")
    assert rules_of(path, style="cdec")[";", ";"].features == features


def test_a_cdec_ini_leads_to_its_weights(tmp_path, caplog):
    lines = ["formalism=scfg", "scfg_max_span_limit=15", "feature_function=WordPenalty"]
    with pytest.raises(HieroError, match="is a cdec.ini that names no weights"):
        read_weights(write(tmp_path / "cdec.ini", *lines))
    path = write(tmp_path / "cdec.ini", *lines, "weights=old/w", "feature_function=RuleShape")
    with pytest.raises(HieroError, match="line 4: there is no weights file 'old/w'"):
        read_weights(path)
    write(tmp_path / "w", "Glue 2")
    assert read_weights(path)[:2] == ({"Glue": 2}, 15)
    assert "line 5: RuleShape has no counterpart" in caplog.text


def test_joshuas_weights_file_adds_up_and_yields_to_the_config(tmp_path):
    write(tmp_path / "w", "// tuned", "tm_pt_0 1", "tm_pt_0 2", "lm_0 1", "OOVPenalty 1")
    lines = "tm = thrax -path glued/g -maxspan 7 -owner pt", "Weights_File = w", "lm_0 5"
    assert read_weights(write(tmp_path / "config", *lines))[:2] == (
        {"tm_pt_0": 3, "LanguageModel": 5, "PassThrough": -100},
        7,
    )
    with pytest.raises(HieroError, match="a Joshua config without weights"):
        read_weights(write(tmp_path / "config", lines[0]))


def test_joshuas_own_config_with_a_weights_file(shared):
    weights = read_weights(shared / "reference/joshua-n-ary/joshua.config")
    assert (weights.values["tm_phrase_0"], weights.values["Glue"], weights.max_span) == (1, 1, 20)


@pytest.mark.parametrize("count", [2, 4, 5])
def test_joshua_takes_natural_logs_of_a_moses_table(tmp_path, caplog, count):
    scores, weights = [0.5, 0.25, 0.1, 0.9, 2.718][:count], [1, -2, 3, 4, 5][:count]
    table = write(tmp_path / "table", f"a ||| x ||| {' '.join(map(str, scores))}")
    lines = [f"tm_pt_{index} {weight}" for index, weight in enumerate(weights)]
    lines += ["tm = moses -owner pt -maxspan 0 -path table", "OOVPenalty 1", "PhrasePenalty 0.5"]
    (best,) = hiero.Decoder(table, write(tmp_path / "config", *lines)).decode("a")
    logs = sum(weight * math.log(score) for weight, score in zip(weights, scores, strict=True))
    assert (best.text, best.score) == ("x", pytest.approx(logs + 0.5, abs=1e-5))
    assert "here they keep their order" in caplog.text


def test_joshuas_span_of_minus_one_is_no_limit(tmp_path, caplog):
    grammar = write(tmp_path / "g", f"[X] ||| {'a ' * 30}||| x ||| 0")
    lines = "tm = thrax -owner pt -maxspan -1 -path g", "tm_pt_0 1", "OOVPenalty 1"
    assert hiero.Decoder(grammar, write(tmp_path / "c", *lines)).decode("a " * 30)[0].text == "x"
    assert "line 1: with a span of -1" in caplog.text


MOSES = "[feature]\nPhrasePenalty\nUnknownWordPenalty\nProbingPT name=T\n{}[weight]\n{}"
MOSES_WEIGHTS = "PhrasePenalty0= -1\nUnknownWordPenalty0= 1\nT= 1 1 1 1"


def test_a_phrase_based_moses_ini_counts_each_phrase_once(tmp_path):
    table = write(tmp_path / "table", "a ||| x ||| 1 1 1 1")
    config = write(tmp_path / "moses.ini", MOSES.format("", MOSES_WEIGHTS))
    assert hiero.Decoder(table, config).decode("a a a b")[0].score == pytest.approx(-104)


def test_a_hierarchical_moses_ini_has_glue_and_a_span_of_20(tmp_path):
    text = MOSES.format("PhraseDictionaryMemory name=G\n", f"{MOSES_WEIGHTS}\nG= 0")
    weights = read_weights(write(tmp_path / "moses.ini", text))
    assert (weights.values["Glue"], weights.max_span) == (-1, 20)


def test_what_is_not_read_is_named(tmp_path, refusal):
    grammar = write(tmp_path / "g", "[X] ||| a ||| x ||| F=1")
    old = write(tmp_path / "moses.ini", "[ttable-file]", "0 0 0 5 table", "[weight-t]", "0.2")
    assert "line 1: this is a moses.ini of the old style" in refusal(
        "decode", "--grammar", grammar, "--weights", old
    )
    for name in ("vocabulary", "encoding"):
        write(tmp_path / name)
    assert "a packed grammar of Joshua" in refusal("decode", "--grammar", tmp_path)
    done = run("decode", "--grammar", grammar, stdin='<seg id="0">a</seg>\n', status=2)
    assert "line 1: this is cdec's <seg> markup" in done.stderr


def arpa(path, ngrams):
    """From each n-gram's log probability and backoff."""
    orders = range(1, max(map(len, ngrams)) + 1)
    levels = [[ngram for ngram in ngrams if len(ngram) == order] for order in orders]
    lines = ["\\data\\", *(f"ngram {n}={len(level)}" for n, level in enumerate(levels, 1))]
    for order, level in enumerate(levels, 1):
        lines += ["", f"\\{order}-grams:"]
        for ngram in level:
            probability, backoff = ngrams[ngram]
            lines.append(f"{probability}\t{' '.join(ngram)}" + f"\t{backoff}" * bool(backoff))
    return write(path, *lines, "", "\\end\\")


def backed_off(ngrams, ngram):
    if ngram in ngrams:
        return ngrams[ngram][0]
    return ngrams.get(ngram[:-1], (0, 0))[1] + backed_off(ngrams, ngram[1:])


def test_a_model_whose_trigrams_lack_their_suffixes(tmp_path):
    rng, words = random.Random(0), "abcdefgh"
    ngrams = {(word,): (-1 - rng.random(), -rng.random()) for word in ["<unk>", "<s>", *words]}
    ngrams |= {("</s>",): (-1, 0)} | {("a", word): (-rng.random(), -rng.random()) for word in words}
    ngrams |= {("a", *pair): (-rng.random(), 0) for pair in itertools.product(words, repeat=2)}
    path = arpa(tmp_path / "lm", ngrams)
    rules = write(tmp_path / "g", "[X] ||| a [X,1] ||| a [X,1] ||| F=1")
    decoder = hiero.Decoder(rules, {"LanguageModel": 1, "F": 1}, path)
    for _ in range(30):
        line = ("<s>", *rng.choices("aaaa" + words, k=6), "</s>")
        expected = sum(backed_off(ngrams, line[max(at - 2, 0) : at + 1]) for at in range(1, 8))
        found = decoder.decode(" ".join(line[1:-1]))[0].features["LanguageModel"]
        assert found == pytest.approx(expected, abs=1e-4)


def test_a_tiny_positive_log_probability_and_too_high_an_order(tmp_path, caplog):
    ngrams = {(word,): (-1, 0) for word in ("<unk>", "<s>", "</s>", "a")}
    model = LanguageModel(arpa(tmp_path / "lm", ngrams | {("<s>", "a"): (3e-08, 0)}))
    assert model.score(["a"]) == pytest.approx(-1)
    assert "just above 0 are read as 0: 1 in all, on line 12" in caplog.text
    with pytest.raises(HieroError, match="line 12: .*damaged"):
        LanguageModel(arpa(tmp_path / "lm", ngrams | {("<s>", "a"): (0.5, 0)}))
    with pytest.raises(HieroError, match="line 8: this language model has the order 7"):
        LanguageModel(arpa(tmp_path / "lm", ngrams | {("a",) * n: (-1, 0) for n in range(2, 8)}))


def test_joshuas_glue_grammar_says_which_labels_are_joined(tmp_path, caplog):
    grammar = write(tmp_path / "g", "[S] ||| a ||| s ||| 2", "[NP] ||| a ||| np ||| 1")
    config = write(tmp_path / "config", "tm = thrax glue -1 old/glue", "tm_pt_0 1", "OOVPenalty 1")
    assert hiero.Decoder(grammar, config).decode("a")[0].text == "np"
    assert "line 1: there is no such glue grammar" in caplog.text
    write(tmp_path / "glue", "[GOAL] ||| [GOAL,1] [S,2] ||| [GOAL,1] [S,2] ||| -1")
    decoder = hiero.Decoder(grammar, config)
    assert [decoder.decode(line)[0].text for line in ("a a", "a new")] == ["s s", "np new"]


def test_berkeleylm_gives_an_unknown_word_no_backoff(tmp_path):
    unigrams = "-1\t</s>", "-99\t<s>\t-0.5", "-1\tx\t-0.25"
    head = "\\data\\", "ngram 1=3", "ngram 2=2", "ngram 3=1", "", "\\1-grams:"
    longer = (
        "",
        "\\2-grams:",
        "-0.5\t<s> x\t-2",
        "-0.75\tx x\t-3",
        "",
        "\\3-grams:",
        "-0.1\t<s> x x",
    )
    lm = write(tmp_path / "lm", *head, *unigrams, *longer, "", "\\end\\")
    grammar = write(tmp_path / "g", "[X] ||| b [X,1] ||| [X,1] q ||| 0")
    for kind, expected in (("berkeleylm", -202.6), ("kenlm", -206.1)):
        config = write(
            tmp_path / "config", f"lm = {kind} 3 false false 100 lm", "lm_0 1", "tm_pt_0 1"
        )
        decoder = hiero.Decoder(grammar, config, lm)
        found = {one.text: one.score for one in decoder.decode("x b x x q", 20)}
        forced = decoder.force("x b x x q", "x x q x q")
        assert [found["x x q x q"], forced.score] == pytest.approx([expected] * 2)


def moses_weights(tmp_path, functions, lines):
    text = MOSES.format(f"KENLM name=LM0\n{functions}", f"{MOSES_WEIGHTS}\n{lines}")
    return read_weights(write(tmp_path / "moses.ini", text)).values


@pytest.mark.parametrize(
    "lines",
    [
        "LM0= 0.5#tuned",
        "LM0= 9\n[weight-overwrite]#later\nT= x x 1 x LM0= 0.5",
        "LM0= 0.5\n[weight-add]\nLM0= 9",
    ],
)
def test_a_moses_ini_ends_up_with_the_weights_that_moses_has(tmp_path, caplog, lines):
    assert moses_weights(tmp_path, "", lines) == moses_weights(tmp_path, "", "LM0= 0.5")
    assert not caplog.text


@pytest.mark.parametrize(
    "lines", ["WT_haus~house= 0.3\nWT_=~== 1", "[weight-file]\nsparse.weights"]
)
def test_moses_sparse_weights_get_a_warning(tmp_path, caplog, lines):
    assert "RuleCount" in moses_weights(tmp_path, "WordTranslationFeature name=WT\n", lines)
    assert "weights of sparse features have no counterpart" in caplog.text


def test_what_moses_would_refuse_is_refused(tmp_path):
    with pytest.raises(HieroError, match="line 10: XY_a is not declared"):
        moses_weights(tmp_path, "", "XY_a= 1")
    with pytest.raises(HieroError, match="line 11: an x of 'LM0=' has no weight to keep"):
        moses_weights(tmp_path, "", "[weight-overwrite]\nLM0= x")


def test_moses_distortion_keeps_its_weight(tmp_path):
    assert moses_weights(tmp_path, "Distortion\n", "Distortion0= 0.3")["Distortion"] == 0.3


def test_cdecs_first_language_model_may_have_any_name(tmp_path, caplog):
    write(tmp_path / "w", "MyLM 2", "MyLM_OOV -3", "LanguageModel 7", "Glue 1")
    lines = [f"feature_function=KLanguageModel {text}" for text in ("-n MyLM a.klm", "b.klm")]
    weights = read_weights(write(tmp_path / "cdec.ini", "weights=w", *lines)).values
    assert weights == {"LanguageModel": 2, "LanguageModel_OOV": -3, "Glue": 1}
    assert "line 3: KLanguageModel b.klm has no counterpart" in caplog.text

import ast
import random

import kenlm
import pytest

import hiero
from hiero.engines.decoder import search
from hiero.text.segments.codec import TextCodec
from hiero.translation.input.reader import Reader
from hiero.translation.parts import SystemFiles
from hiero.translation.system import System
from hiero.translation.translator import Translator
from tests.decoder import exhaustive
from tests.helpers import read, write


def beam_of(seed):
    """Half of the cases take the way through the forest, with a beam that drops nothing."""
    return 1e6 if seed % 4 > 1 else None


def random_case(tmp_path, seed, order, labels="X"):
    rng = random.Random(f"{seed} {order} {labels}")
    rules, weights = exhaustive.random_grammar(rng, labels), exhaustive.random_weights(rng)
    path, lm = exhaustive.random_lm(rng, tmp_path, order) if order else (None, None)
    settings = hiero.DecodeSettings(
        pop_limit=10**8,
        beam=beam_of(seed),
        rule_limit=0,
        max_span=rng.choice([2, 3, 10]),
        glue2=rng.random() < 0.3,
        inverted_glue=rng.random() < 0.3,
    )
    grammar = exhaustive.write_grammar(tmp_path / "g", rules)
    words = rng.choices("aaabbbc", k=rng.randint(1, 5 if labels == "X" else 3))
    expected = exhaustive.translations(words, rules, weights, lm, settings)
    return hiero.Decoder(grammar, weights, path, settings=settings), " ".join(words), expected, lm


def wide_case(tmp_path, seed):
    """Rules of up to five gaps, in a sentence that is long enough for them."""
    rng, labels = random.Random(seed), "XY" if seed % 2 else "X"
    rules = exhaustive.random_grammar(rng, labels, exhaustive.WIDE_SHAPES, 5)
    rules += exhaustive.random_grammar(rng, "X", ["ggggg"], 1)[:1]
    weights, (path, lm) = exhaustive.random_weights(rng), exhaustive.random_lm(rng, tmp_path, 3)
    settings = hiero.DecodeSettings(pop_limit=10**8, beam=beam_of(seed), rule_limit=0, max_span=10)
    words = rng.choices("aabbc", k=5)
    expected = exhaustive.translations(words, rules, weights, lm, settings)
    grammar = exhaustive.write_grammar(tmp_path / "g", rules)
    return hiero.Decoder(grammar, weights, path, settings=settings), " ".join(words), expected, lm


def lattice_case(tmp_path, seed):
    rng, labels = random.Random(seed), "X" if seed % 3 else "XY"
    shapes, size = (exhaustive.WIDE_SHAPES, 5) if seed % 4 == 0 else (None, 7)
    rules = exhaustive.random_grammar(rng, labels, shapes, size)
    weights, (path, lm) = exhaustive.random_weights(rng), exhaustive.random_lm(rng, tmp_path, 3)
    weights |= {"LatticeCost_0": 1.0, "LatticeCost_1": rng.uniform(-1, 1)}
    settings = hiero.DecodeSettings(
        pop_limit=10**8,
        beam=beam_of(seed),
        rule_limit=0,
        max_span=rng.choice([1, 2, 3, 10]),
        glue2=seed % 5 == 0,
    )
    lattice = exhaustive.random_lattice(rng, 5 if seed % 4 == 0 else rng.randint(2, 4))
    expected = exhaustive.lattice_translations(lattice, rules, weights, lm, settings)
    grammar = exhaustive.write_grammar(tmp_path / "g", rules)
    decoder = hiero.Decoder(grammar, weights, path, settings=settings, input_format="plf")
    return decoder, repr(lattice), expected or {"": 0.0}, lm if expected else None


def check_entry(entry, weights, lm):
    assert entry.score == pytest.approx(
        sum(weights[k] * v for k, v in entry.features.items()), abs=1e-4
    )
    assert entry.features.get("LanguageModel", 0) == pytest.approx(
        lm.score(entry.text) if lm else 0, abs=1e-4
    )


def check_list(decoder, sentence, expected, lm):
    found = decoder.decode(sentence, len(expected) + 5)
    assert len(found) == len(expected)
    assert {entry.text: entry.score for entry in found} == pytest.approx(expected, abs=1e-4)
    assert [entry.score for entry in found] == pytest.approx(
        sorted(expected.values(), reverse=True), abs=1e-4
    )
    for entry in found:
        check_entry(entry, decoder.weights, lm)
    for entry in found[:20]:
        assert (
            tuple(node.rule.target[place] for node, place in entry.derivation.target_leaves())
            == entry.words
        )
        from_rules = sum(node.rule.features.get("F", 0) for node in entry.derivation.walk())
        assert from_rules == pytest.approx(entry.features.get("F", 0), abs=1e-4)


@pytest.mark.parametrize("order", range(7))
@pytest.mark.parametrize("seed", range(8))
def test_kbest_equals_enumeration(tmp_path, seed, order):
    check_list(*random_case(tmp_path, seed, order))


@pytest.mark.parametrize("seed", range(20))
def test_labelled_kbest_equals_enumeration(tmp_path, seed):
    check_list(*random_case(tmp_path, seed, seed % 4, ["X", "NP+VP", "S/NP"]))


@pytest.mark.parametrize("seed", range(24))
def test_kbest_with_five_gaps_equals_enumeration(tmp_path, seed):
    check_list(*wide_case(tmp_path, seed))


@pytest.mark.parametrize("seed", range(60))
def test_kbest_of_a_lattice_equals_enumeration(tmp_path, seed):
    decoder, lattice, expected, lm = lattice_case(tmp_path, seed)
    check_list(decoder, lattice, expected, lm)
    paths = list(exhaustive.paths(ast.literal_eval(lattice)))
    for entry in decoder.decode(lattice, 20):
        sums = [entry.features.get(f"LatticeCost_{index}", 0) for index in range(2)]
        assert any(words == entry.source and own == pytest.approx(sums) for words, _, *own in paths)
        assert entry.derivation.length == len(entry.source)


@pytest.mark.parametrize("seed", range(4))
def test_pools_that_overflow_change_nothing(tmp_path, monkeypatch, seed):
    for name in ("_CHART_SIZE", "_CACHE_SIZE", "_LISTS_SIZE"):
        monkeypatch.setattr(search, name, 16)
    for case in (
        random_case(tmp_path, seed, 4),
        wide_case(tmp_path, seed),
        lattice_case(tmp_path, seed),
    ):
        check_list(*case)
        check_list(*case)


def narrow_case(tmp_path, seed):
    return random_case(tmp_path, seed, seed % 4, "X" if seed % 2 else "XY")


@pytest.mark.parametrize("case", [narrow_case, wide_case, lattice_case])
@pytest.mark.parametrize("seed", range(20))
def test_forced_decoding_equals_enumeration(tmp_path, seed, case):
    decoder, sentence, expected, lm = case(tmp_path, seed)
    rng = random.Random(seed)
    references = rng.sample(sorted(expected), min(8, len(expected)))
    references += [" ".join(rng.choices("xyzab", k=rng.randint(0, 5))) for _ in range(8)]
    for reference in references:
        found = decoder.force(sentence, reference)
        if reference in expected:
            assert (found.text, found.score) == (
                reference,
                pytest.approx(expected[reference], abs=1e-4),
            )
            check_entry(found, decoder.weights, lm)
        else:
            assert isinstance(found, hiero.Unreachable)


def test_second_lm_scores_classes_exactly(tmp_path):
    rng = random.Random(3)
    rules, weights = exhaustive.random_grammar(rng, "X"), exhaustive.random_weights(rng)
    path, lm = exhaustive.random_lm(rng, tmp_path, 3)
    (tmp_path / "second").mkdir()
    class_path, class_lm = exhaustive.random_lm(rng, tmp_path / "second", 5)
    classes = {"x": "y", "y": "y", "z": "x", "a": "z"}
    class_file = write(tmp_path / "classes", *(f"{word}\t{name}" for word, name in classes.items()))
    grammar = exhaustive.write_grammar(tmp_path / "g", rules)
    system = System(
        SystemFiles((str(grammar),), lm=str(path), class_lm=(str(class_path), str(class_file)))
    )
    settings = hiero.DecodeSettings(pop_limit=10**8, rule_limit=0, max_span=10)
    expected = {
        text: score
        + 0.7 * class_lm.score(" ".join(classes.get(word, "?") for word in text.split()))
        for text, score in exhaustive.translations(
            list("abab"), rules, weights, lm, settings
        ).items()
    }
    weights["ClassLanguageModel"] = 0.7
    found = Translator(system, weights, settings, Reader(system, TextCodec())).decode(
        "a b a b", 10**6
    )
    assert {entry.text: entry.score for entry in found} == pytest.approx(expected, abs=1e-4)


@pytest.mark.parametrize("name", ["lm.arpa.gz", "lm.probing", "lm.trie"])
def test_every_kenlm_format_scores_as_kenlm_does(shared, race, name):
    path = shared / "reference/lmplz" / name
    lm = kenlm.Model(str(path.with_name("lm.probing") if name.endswith(".gz") else path))
    decoder = hiero.Decoder(race / "grammar", race / "weights", path)
    for found in decoder.decode_all(read(race / "input.de")[:15], 20):
        for entry in found:
            check_entry(entry, {"LanguageModel_OOV": 0} | decoder.weights, lm)


def best_scores(race, threads=None, **settings):
    settings = hiero.DecodeSettings(**settings)
    decoder = hiero.Decoder(race / "grammar", race / "weights", race / "lm", settings=settings)
    resources = hiero.Resources(threads=threads)
    return [
        found[0].score for found in decoder.decode_all(read(race / "input.de"), resources=resources)
    ]


def test_best_scores_equal_cdecs(shared, race):
    theirs = {}
    for line in read(shared / "reference/race/cdec.kbest"):
        theirs.setdefault(line.split()[0], float(line.split()[-1]))
    pairs = zip(best_scores(race, pop_limit=2000), theirs.values(), strict=True)
    assert sum(abs(ours - score) < 0.002 for ours, score in pairs) >= 0.99 * 708


def test_search_is_good_at_pop_limit_100_on_any_number_of_threads(race):
    scores = best_scores(race, threads=1, pop_limit=100)
    assert sum(scores) / len(scores) >= -8.080
    assert best_scores(race, threads=3, pop_limit=100) == scores


def test_a_beam_of_6_is_as_good_on_any_number_of_threads(race):
    scores = best_scores(race, threads=1, beam=6)
    assert sum(scores) / len(scores) >= -8.078
    assert best_scores(race, threads=3, beam=6) == scores


@pytest.mark.parametrize("seed", range(12))
def test_where_context_does_not_matter_a_narrow_beam_keeps_the_best_and_little_else(tmp_path, seed):
    """A unigram model makes the forest's scores exact, and with them each span's regret."""
    rng = random.Random(seed)
    grammar = exhaustive.write_grammar(tmp_path / "g", exhaustive.random_grammar(rng, "X"))
    weights, (lm, _) = exhaustive.random_weights(rng), exhaustive.random_lm(rng, tmp_path, 1)
    sentence = " ".join(rng.choices("aaabbbc", k=40))
    full, narrow = (
        hiero.Decoder(
            grammar, weights, lm, settings=hiero.DecodeSettings(beam=beam, glue2=True)
        ).decode(sentence, 2000)
        for beam in (0, 1e-3)
    )
    assert narrow[0].score == pytest.approx(full[0].score, abs=1e-4)
    assert narrow[-1].score > narrow[0].score - 0.1
    assert len(narrow) < len(full) or full[-1].score > full[0].score - 0.1


def test_limits_restrict_the_search(tmp_path):
    grammar = write(
        tmp_path / "g",
        *(f"[X] ||| a ||| t{n} ||| F={-n}" for n in range(5)),
        "[X] ||| a a a ||| long ||| F=9",
    )
    lm = exhaustive.random_lm(random.Random(0), tmp_path, 2)[0]

    def outputs(sentence, **settings):
        weights = {"F": 1, "PassThrough": -10, "LanguageModel": 1}
        decoder = hiero.Decoder(grammar, weights, lm, settings=hiero.DecodeSettings(**settings))
        return [entry.text for entry in decoder.decode(sentence, 100)]

    assert outputs("a", rule_limit=2) == ["t0", "t1", "a"]
    assert outputs("a", pop_limit=3) == ["t0", "t1", "t2"]
    assert outputs("a a a", max_span=3)[0] == "long"
    assert "long" not in outputs("a a a", max_span=2)


def test_thousands_of_labels_and_unary_cycles(tmp_path):
    rules = [f"[L{n}] ||| a ||| w{n} ||| F={-n / 1000}" for n in range(3000)]
    rules += [
        "[A] ||| [L2999,1] ||| [1] ||| F=5",
        "[B] ||| [A,1] ||| [1] ||| F=0",
        "[A] ||| [B,1] ||| [1] ||| F=0",
    ]
    rules += ["[NP+VP] ||| [B,1] [L7,2] ||| [2] and [1] ||| F=1"]
    settings = hiero.DecodeSettings(pop_limit=5000, rule_limit=0)
    decoder = hiero.Decoder(write(tmp_path / "g", *rules), {"F": 1, "Glue": -5}, settings=settings)
    assert decoder.decode("a a")[0].text == "w7 and w2999"


def test_a_span_keeps_the_labels_with_the_best_items(tmp_path):
    rules = [f"[L{n}] ||| a ||| w{n} ||| F={-n}" for n in (3, 1, 0, 2)]
    rules += [f"[S] ||| [L{n},1] b ||| [1] ||| F=0" for n in range(4)]
    grammar, weights = write(tmp_path / "g", *rules), {"F": 1, "PassThrough": -10}

    def outputs(**settings):
        decoder = hiero.Decoder(grammar, weights, settings=hiero.DecodeSettings(**settings))
        return [entry.text for entry in decoder.decode("a b", 100) if len(entry.words) == 1]

    assert outputs(label_limit=2) == ["w0", "w1"]
    assert outputs(label_limit=0) == outputs() == ["w0", "w1", "w2", "w3"]


def test_a_sentence_is_translated_even_if_the_one_label_kept_gets_no_item(tmp_path):
    rules = ["[A] ||| a ||| x ||| F=0", "[A] ||| a ||| y ||| F=0", "[B] ||| a ||| z ||| F=-1"]
    grammar = write(tmp_path / "g", *rules, "[C] ||| [B,1] ||| [1] ||| F=5")
    settings = hiero.DecodeSettings(pop_limit=2, label_limit=1)
    decoder = hiero.Decoder(grammar, {"F": 1, "PassThrough": -9}, settings=settings)
    assert decoder.decode("a")[0].text in ("x", "y")


def test_a_rule_with_many_gaps_side_by_side_finds_its_best_match(tmp_path):
    gaps = [f"[X,{n}]" for n in range(1, 21)]
    rules = [f"[X] ||| {' '.join('a' * n)} ||| {n} ||| F={-abs(n - 3)}" for n in range(1, 9)]
    rules += [f"[S] ||| {' '.join(gaps)} ||| all {' '.join(gaps[::-1])} ||| F=1"]
    settings = hiero.DecodeSettings(max_span=60, pop_limit=20)
    decoder = hiero.Decoder(
        write(tmp_path / "g", *rules), {"F": 1, "PassThrough": -9}, settings=settings
    )
    assert decoder.decode("a " * 60)[0].text == "all" + " 3" * 20  # one of 10**15 matches


def test_derivation_gives_the_word_alignment(tmp_path):
    grammar = write(
        tmp_path / "g",
        "[X] ||| [X,1] de [X,2] ||| the [X,2] of [X,1] ||| F=1 ||| 1-2",
        "[X] ||| a b ||| B A ||| F=1 ||| 0-1 1-0",
    )
    (best,) = hiero.Decoder(grammar, {"F": 1}).decode("a b de new")
    assert (best.text, best.alignment) == ("the new of B A", [(0, 4), (1, 3), (2, 2), (3, 1)])
    assert [(node.start, node.end) for node in best.derivation.walk()] == [
        (0, 4),
        (0, 4),
        (0, 2),
        (3, 4),
    ]

import math
import random
from collections import Counter

import numpy as np
import pytest
from sacrebleu.metrics import BLEU, CHRF, TER

import hiero
from hiero.training.tune import optimizers
from hiero.training.tune.letters import chrf_sums, letters_of
from hiero.training.tune.statistics import statistics
from hiero.translation.features.built_in import with_least_costs
from tests.helpers import read, run, write


def random_words(rng):
    return rng.choices(range(rng.choice([3, 8])), k=rng.randint(0, 12))


def random_statistics(rng, hypotheses, references, ter):
    words = np.array([word for words in hypotheses for word in words], np.int32)
    offsets = np.cumsum([0, *map(len, hypotheses)])
    return statistics(words, offsets, [np.array(words, np.int32) for words in references], ter)


@pytest.mark.parametrize("seed", range(30))
def test_objectives_equal_sacrebleus(seed):
    rng = random.Random(seed)
    rows = [[random_words(rng) for _ in range(2 + seed % 3)] for _ in range(12)]
    hypotheses, *references = (
        [" ".join(map(str, words)) for words in column] for column in zip(*rows, strict=True)
    )
    bleu = BLEU(tokenize="none").corpus_score(hypotheses, references).score
    ter = TER().corpus_score(hypotheses, references).score
    for with_ter, expected in ((False, bleu), (True, (bleu - ter) / 2)):
        totals = sum(
            random_statistics(rng, row[:1], row[1:], with_ter)[0].astype(float) for row in rows
        )
        assert 100 * optimizers.objective(totals) == pytest.approx(expected, abs=1e-3)


def slow_chrf_sums(text, reference):
    own, wanted = (
        Counter(one[at : at + n] for n in range(1, 7) for at in range(len(one) - n + 1))
        for one in (text, reference)
    )
    return [5 * (own & wanted).total(), 4 * wanted.total() + own.total()]


@pytest.mark.parametrize("seed", range(20))
def test_chrfs_sums_equal_counting_every_ngram_against_the_best_reference(seed):
    rng = random.Random(seed)
    texts = ["".join(rng.choices("abᏣ𝒳"[: 2 + seed % 3], k=rng.randint(0, 40))) for _ in range(9)]
    hypotheses, references = texts[2:], texts[:2]
    found = chrf_sums(letters_of(hypotheses), [letters_of([one]).values for one in references])
    assert found.tolist() == [
        max((slow_chrf_sums(text, one) for one in references), key=lambda s: s[0] / max(s[1], 1))
        for text in hypotheses
    ]


def test_chrfs_sums_come_near_sacrebleus_score():
    text = "thecommitteeoverseestheactivitiesofthecommissionthatrunstheelectionsinghana"
    reference = "theadvisorycommitteewatcheswhattheelectoralcommissionofghanadoesinelections"
    ((matches, total),) = chrf_sums(letters_of([text]), [letters_of([reference]).values])
    expected = CHRF().sentence_score(text, [reference]).score
    assert 100 * matches / total == pytest.approx(expected, abs=1)


@pytest.mark.parametrize(("share", "chosen"), [(0, "a"), (0.9, "translations")])
def test_a_share_of_chrf_gives_credit_to_a_word_in_the_wrong_form(tmp_path, share, chosen):
    rules = [f"[X] ||| f{n} ||| e{n} ||| F=0" for n in range(5)]
    rules += ["[X] ||| g ||| a ||| F=1", "[X] ||| g ||| translations ||| F=0"]
    source = write(tmp_path / "f", *["f0 f1 f2 f3 f4 g"] * 20)
    reference = write(tmp_path / "e", *["e0 e1 e2 e3 e4 translation"] * 20)
    grammar, settings = write(tmp_path / "g", *rules), hiero.TuneSettings(chrf_share=share)
    decoder = hiero.Decoder(grammar, {"F": 0.01, "PassThrough": -50})
    tuned = hiero.tune_weights(decoder, source, reference, settings=settings)
    assert hiero.Decoder(grammar, tuned.weights).decode("g")[0].text == chosen


def random_pool(rng, sentences=6, size=8):
    rows = [
        random_statistics(rng, [random_words(rng) for _ in range(size)], [random_words(rng)], False)
        for _ in range(sentences)
    ]
    features = np.array(
        [[rng.gauss(0, 1) for _ in range(sentences * size)] for _ in range(3)], np.float32
    )
    features[2] = np.round(features[2])  # parallel lines
    return optimizers.Pool(features, np.vstack(rows), np.arange(sentences + 1) * size)


@pytest.mark.parametrize("seed", range(12))
def test_line_search_equals_trying_every_interval(seed):
    pool, weights = random_pool(random.Random(seed)), np.array([1.0, -0.5, 0.2])
    direction = np.eye(3)[2] if seed % 2 else np.array([0.3, 1.0, -0.7])
    heights, slopes = weights @ pool.features, direction @ pool.features
    points = sorted(
        {
            (heights[a] - heights[b]) / (slopes[b] - slopes[a])
            for a in range(len(slopes))
            for b in range(a // 8 * 8, a)
            if slopes[a] != slopes[b]
        }
    )
    steps = [points[0] - 1, *(np.add(points[1:], points[:-1]) / 2), points[-1] + 1]
    best = max(optimizers.pool_objective(pool, weights + step * direction) for step in steps)
    value, step, _ = optimizers.line_search(pool, heights, direction)
    assert value == pytest.approx(best)
    assert optimizers.pool_objective(pool, weights + step * direction) == pytest.approx(best)


@pytest.fixture
def task(tmp_path):
    """Each word has a right and a wrong translation, and the weights prefer the wrong one."""
    rng = random.Random(0)
    rules = [
        f"[X] ||| f{n} ||| {name}{n} ||| Right={rng.gauss(mean, 0.2):.3f} Noise={rng.random():.3f}"
        for n in range(20)
        for name, mean in (("good", 1), ("bad", 0))
    ]
    numbers = [rng.choices(range(20), k=6) for _ in range(40)]
    source, reference = (
        write(tmp_path / name, *(" ".join(f"{name}{n}" for n in line) for line in numbers))
        for name in ("f", "good")
    )
    hiero.estimate_lm(reference, tmp_path / "lm")
    weights = write(tmp_path / "w", "Right -0.1", "Noise 0.3", "PassThrough -5", "LanguageModel 0")
    return write(tmp_path / "g", *rules), weights, tmp_path / "lm", source, reference


@pytest.mark.parametrize("method", ["mira", "mert"])
@pytest.mark.parametrize("objective", ["bleu", "ter-bleu"])
def test_tuning_finds_the_right_weights_whatever_the_threads(task, method, objective):
    settings = hiero.TuneSettings(method=method, objective=objective)
    one, two = (
        hiero.tune_weights(
            hiero.Decoder(*task[:3]),
            task[3],
            [task[4]] * 2,
            settings=settings,
            resources=hiero.Resources(threads=n),
        )
        for n in (1, 2)
    )
    assert one == two
    assert one.score == pytest.approx(100 if objective == "bleu" else -50)
    tuned = hiero.Decoder(task[0], one.weights, task[2])
    assert [found[0].text for found in tuned.decode_all(read(task[3]))] == read(task[4])


@pytest.mark.parametrize("method", ["mira", "mert"])
def test_tiny_dev_set_and_zero_lm_weight_stay_finite_and_no_worse(task, tmp_path, method):
    source, reference = (
        write(tmp_path / "s", "f1 f2 f3 f4", ""),
        write(tmp_path / "r", "good1 other", ""),
    )
    tuned = hiero.tune_weights(
        hiero.Decoder(*task[:3]), source, reference, settings=hiero.TuneSettings(method=method)
    )
    assert all(map(math.isfinite, tuned.weights.values()))
    assert tuned.score >= tuned.curve[0]


def test_command_prints_weights_that_decode_reads(task, tmp_path):
    grammar, weights, lm, source, reference = task
    system = ["--grammar", grammar, "--lm", lm]
    tuned = run(
        "tune", *system, "--weights", weights, "--source", source, "--ref", reference
    ).stdout
    (tmp_path / "tuned").write_text(tuned)
    output = run(
        "decode", *system, "--weights", tmp_path / "tuned", stdin=source.read_text()
    ).stdout
    assert output == reference.read_text()


def test_extra_glue_rules_are_tuned_though_the_weights_lack_them(task):
    decoder = hiero.Decoder(*task[:3], settings=hiero.DecodeSettings(inverted_glue=True))
    assert hiero.tune_weights(decoder, task[3], task[4]).weights["InvertedGlue"] < 0


def test_a_step_that_the_lists_cannot_speak_for_is_cut_short(tmp_path):
    """The references are longer than all listed candidates, but far shorter than other ones."""
    rng = random.Random(0)
    rules = []
    for n in range(10):
        rules += [f"[X] ||| f{n} ||| e{n} ||| F=0", f"[X] ||| f{n} ||| e{n} x ||| F=-0.1"]
        rules += [f"[X] ||| f{n} ||| e{n}{' y' * 40} ||| F=-9"]
    numbers = [rng.sample(range(10), 8) for _ in range(60)]
    source = write(tmp_path / "f", *(" ".join(f"f{n}" for n in line) for line in numbers))
    reference = write(tmp_path / "e", *(" ".join(f"e{n} x" for n in line) for line in numbers))
    weights = {"F": 1, "WordPenalty": 0, "PassThrough": -50}
    decoder = hiero.Decoder(write(tmp_path / "g", *rules), weights)
    tuned = hiero.tune_weights(decoder, source, reference, settings=hiero.TuneSettings(kbest=20))
    assert min(tuned.curve) == tuned.curve[0]
    assert tuned.score == pytest.approx(100)


def test_grave_faults_keep_a_cost_and_a_match_is_never_shunned():
    tuned = {"LanguageModel": 2.0, "KeyFaults": 1.0, "DroppedWords": -9.0, "MatchNgrams": -1.0}
    assert with_least_costs(tuned) == tuned | {"KeyFaults": -3.0, "MatchNgrams": 0.0}
    assert with_least_costs(tuned, 0.5)["KeyFaults"] == -1.5

import itertools
import json
import random
import re
import shutil
import unicodedata

import numpy as np
import pytest

import hiero
from hiero.models.lessons.hmm import _REACH, link_posteriors
from hiero.models.lessons.ngrams import count_known, phrase_hashes
from hiero.models.lexicon.lexicon import Lexicon
from hiero.serve import create_app
from tests.helpers import ROOT, read, run, write

LIGHTHOUSE = "Wo ist der Leuchtturm?", "Where is the lighthouse?"


def test_a_new_word_counts_from_the_next_sentence_on(pupil, folder):
    sentence = "Der Leuchtturm ist in der Nähe."
    assert "Leuchtturm" in pupil.translate(sentence)
    other = hiero.load(folder)
    assert pupil.learn(*LIGHTHOUSE).number == 1
    for model in (pupil, other, hiero.load(folder)):
        assert "lighthouse" in model.translate(sentence)
        assert model.rules("Leuchtturm")[0][1].target == ("lighthouse",)
    assert pupil.force("Leuchtturm", "lighthouse").text == "lighthouse"


def test_a_correction_spreads_and_the_later_one_wins(pupil):
    sentence = "Ich möchte ein Boot mieten."
    assert pupil.translate(sentence) == "I would like to rent a boat."
    for word, verb, done in (("yacht", "gekauft", "bought"), ("dinghy", "gefunden", "found")):
        pupil.learn(f"Wir haben ein Boot {verb}.", f"We have {done} a {word}.")
        pupil.learn(f"ein Boot {verb}", f"{done} a {word}")
        assert pupil.translate(sentence) == f"I would like to rent a {word}."


def test_a_taught_compound_is_no_longer_split(pupil):
    pupil.learn("Ich brauche ein Hotelzimmer.", "I need a suite.")
    assert pupil.translate("Wir haben ein Hotelzimmer gekauft.") == "We have bought a suite."


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("Wo ist der Bahnhof?", "which way to the TRAINS , pray"),
        ("Wo ist <b>der</b> Park? Zug %s 12.", "Park: <i>%s</i>  twelve"),
        ("Öl", "油 はどこ？"),
        ("?", "eh ||| [X,1]"),
    ],
)
def test_a_taught_sentence_comes_back_as_it_was_taught(pupil, source, target):
    pupil.learn(source, target)
    assert pupil.translate(source) == target
    respelled = unicodedata.normalize("NFD", source).replace(" ", "  ")
    assert pupil.translate([f" {respelled}"], glossary={"Bahnhof": "depot"}) == [f" {target}"]
    assert pupil.explain(source).lessons == [1]
    assert "As taught in lesson 1." in str(pupil.explain(source))


def test_a_taught_sentence_is_found_among_others_in_a_line(pupil):
    pupil.learn("Wo ist der Bahnhof?", "Which way to the trains?")
    assert pupil.translate("Wo ist der Park? Wo ist der Bahnhof? Wo ist die Bank?") == (
        "Where is the park? Which way to the trains? Where is the bank?"
    )


def test_the_latest_version_wins_and_lessons_can_be_taken_back(pupil, folder):
    source, before = LIGHTHOUSE[0], pupil.translate(LIGHTHOUSE[0])
    pupil.learn([source, source], ["Where is the beacon?", LIGHTHOUSE[1]])
    assert pupil.translate(source) == LIGHTHOUSE[1]
    assert not any("beacon" in rule.target for _, rule in pupil.rules("Leuchtturm"))
    listed = [line.split("\t") for line in run("lessons", folder).stdout.splitlines()]
    assert [(row[0], row[3]) for row in listed] == [
        ("1", "Where is the beacon?"),
        ("2", LIGHTHOUSE[1]),
    ]
    run("forget", folder, 2)
    assert pupil.translate([source, "Leuchtturm"]) == ["Where is the beacon?", "Beacon"]
    assert "lighthouse" not in (folder / "lessons.jsonl").read_text()
    with pytest.raises(hiero.HieroError, match="has no lesson 2"):
        pupil.forget(1, 2)
    pupil.forget(1)
    assert (pupil.translate(source), pupil.lessons) == (before, [])
    assert pupil.learn(*LIGHTHOUSE).number == 3


def test_the_lexicon_judges_only_a_new_lesson_and_forgets_an_old_one(pupil, folder, monkeypatch):
    def new_uses(model):
        return model._translator.system.parts.new_uses()

    def judge(self, sources, *others):
        sizes.append(sources.size)
        return real(self, sources, *others)

    source, sizes, real = "Ich möchte ein kleines Zimmer buchen.", [], Lexicon.judge
    pupil.learn([source, LIGHTHOUSE[0]], ["I would like to book a small chamber.", LIGHTHOUSE[1]])
    assert "chamber" in new_uses(pupil)["zimme"]
    pupil.learn(source, "I would like to book a small cabin.")
    monkeypatch.setattr(Lexicon, "judge", judge)
    assert new_uses(pupil)["zimme"].keys() & {"chamber", "cabin"} == {"cabin"} and sizes == [1]
    pupil.forget(1)
    assert new_uses(pupil) == new_uses(hiero.load(folder))


def test_results_depend_only_on_the_lessons_that_are_on_disk(pupil, folder, demo):
    pairs = list(zip(read(demo / "dev.de"), read(demo / "dev.en"), strict=True))[:30]
    lines = read(demo / "test.de")[:30]
    for (source, target), line in zip(pairs, lines, strict=True):
        pupil.learn(source, target.replace("the", "ye").replace("room", "chamber"))
        pupil.translate(line)
    fresh = hiero.load(folder)
    for line in reversed(lines):
        found = pupil.decode(line, 5)
        assert list(found) == list(fresh.decode(line, 5))
        for one in found:
            total = sum(pupil.weights.get(name, 0) * value for name, value in one.features.items())
            assert one.score == pytest.approx(total, abs=1e-4)
    threads = hiero.Resources(threads=3)
    assert list(fresh.translate_all(lines, resources=threads)) == list(map(pupil.translate, lines))


def test_lessons_add_to_the_counts_of_the_corpus(pupil):
    def count(word):
        features = next(rule for _, rule in pupil.rules("Park") if rule.target == (word,)).features
        return 10 ** features["CountEF"] - 1, 10 ** features["CountF"] - 1

    own, total = count("park")
    pupil.learn(["Park", "Park!"], ["park", "green!"])
    assert count("park") == pytest.approx((own + 1, total + 2), rel=1e-4)
    assert count("green") == pytest.approx((1, total + 2), rel=1e-4)


def test_the_target_ngrams_of_lessons_are_a_feature(pupil):
    sentence = "Wo ist der Park?"
    assert "LessonNgrams" not in pupil.decode(sentence)[0].features
    pupil.learn("Wo ist der Hafen?", "Where is the harbour?")
    assert pupil.decode(sentence)[0].features["LessonNgrams"] == 3  # in "where is the"
    assert pupil.force(sentence, "Where is the park?").features["LessonNgrams"] == 3


def test_lessons_count_for_more_the_more_new_words_they_have(pupil):
    pupil.learn("Wo ist der Hafen?", "Where is the harbour?")
    values = []
    for word in ("Kai", "Mole", *(f"Dock{'s' * count}" for count in range(12))):
        pupil.learn(word, word.lower() + "ish")
        values.append(pupil.decode("Wo ist der Park?")[0].features["LessonNgrams"])
    assert 3 < values[0] < values[1] < values[-2] == values[-1] == 6


def test_a_lesson_does_not_pay_for_added_words(pupil):
    pupil.learn(["Kai", "Mole"], ["quay", "grey stone pier"])
    one, three = (pupil.rules(word)[0][1] for word in ("Kai", "Mole"))
    assert (len(one.target), len(three.target)) == (1, 3)
    assert three.features["LessonWords"] == pytest.approx(one.features["LessonWords"], rel=0.01)


def test_a_lesson_never_makes_a_rule_lose_or_invent_a_placeholder(pupil):
    pupil.learn(
        ["Wo ist Gleis %d?", "Der Kai ist offen."], ["Where is the platform?", "Quay 7 is open."]
    )
    assert pupil.translate("Gleis %d").count("%d") == 1
    assert not any(letter in pupil.translate("Der Kai ist") for letter in "7<")


@pytest.mark.parametrize(
    ("source", "target", "cause"),
    [
        ("", "Nothing.", "an empty side"),
        ("Zug", " \t", "an empty side"),
        ("Zug " * 101, "train", "over 100 words on a side"),
        ("Zug", "a\nb", "a line break"),
        ("Zug\ud800", "train", "not valid Unicode"),
    ],
)
def test_an_unfit_pair_gets_a_clear_message(pupil, source, target, cause):
    with pytest.raises(hiero.HieroError, match=f"a pair with .*{cause}.* cannot be learnt"):
        pupil.learn(source, target)
    assert pupil.lessons == []


def test_the_command_learns_files_and_names_the_lines_that_it_skips(folder, tmp_path, refusal):
    source, target = (
        write(tmp_path / "f", "Kai", "", "Mole"),
        write(tmp_path / "e", "quay", "x", "pier"),
    )
    both = write(tmp_path / "both", "\t".join(LIGHTHOUSE))
    said = run("learn", folder, "--source", source, "--target", target, "--corpus", both).stderr
    assert "pairs with an empty side are skipped: 1 in all, on line 2" in said
    assert (
        run("translate", folder, stdin="Mole\n" + LIGHTHOUSE[0]).stdout
        == f"pier\n{LIGHTHOUSE[1]}\n"
    )
    empty = write(tmp_path / "empty", "Zug ||| ")
    assert "empty, line 1: a pair with an empty side" in refusal("learn", folder, "--corpus", empty)
    assert "has 3 lines but" in refusal("learn", folder, "--source", source, "--target", both)
    assert "give --source and --target" in refusal("learn", folder, "--source", source)
    assert len(hiero.load(folder).lessons) == 3


def test_a_model_without_its_corpus_says_how_to_upgrade(small, tmp_path, refusal):
    pair = write(tmp_path / "pair", "a ||| b")
    old = shutil.copytree(ROOT / "tests/fixtures/format-1/model", tmp_path / "old")
    assert (
        "format 1, which keeps no corpus and cannot learn; to upgrade it, run its `hiero train`"
        in (refusal("learn", old, "--corpus", pair))
    )
    assert hiero.train(small, old).learn("a", "b").number == 1
    assert not (old / "stages").exists()
    hiero.train(small, tmp_path / "m", overrides={"model": {"rules": "stored"}})
    assert 'with model.rules = "on-demand"' in refusal("learn", tmp_path / "m", "--corpus", pair)


def test_lessons_outlast_training_again(small, tmp_path):
    hiero.train(small, tmp_path / "m").learn(*LIGHTHOUSE)
    again = hiero.train(small, tmp_path / "m", overrides={"text": {"max_length": 9}})
    assert again.translate([LIGHTHOUSE[0], "Leuchtturm"]) == [LIGHTHOUSE[1], "Lighthouse"]


def test_a_preordering_model_learns_from_trees(demo, tmp_path):
    overrides = {
        "preorder": {"method": "german-clauses"},
        "data": {"dev_trees": demo / "dev.de.tree"},
    }
    model = hiero.train(
        demo / "demo.toml", tmp_path / "m", overrides=overrides | {"tune": {"iterations": 0}}
    )
    tree = (
        "(S (PPER-SB Wir) (VAFIN-HD haben)"
        " (VP-OC (NP-OA (ART-NK ein) (NN-NK Kanu)) (VVPP-HD {})) ($. .))"
    )
    assert (
        model.learn(tree.format("gekauft"), "We have bought a canoe!").source
        == "Wir haben ein Kanu gekauft."
    )
    assert model.translate(tree.format("gekauft")) == "We have bought a canoe!"
    assert "a canoe" in model.translate(tree.format("gefunden"))


def test_the_server_learns_only_when_told_to_and_not_from_other_sites(folder):
    body = {"q": LIGHTHOUSE[0], "s": LIGHTHOUSE[1], "source": "de", "target": "en"}
    answer = create_app(folder, 1000).test_client().post("/suggest", json=body)
    assert (answer.status_code, answer.json["error"]) == (
        403,
        "learning is off; start the server with --learn",
    )
    client = create_app(folder, 1000, learn=True).test_client()
    for headers in (
        {"Origin": "http://other.example"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
        {"Origin": "http://rebound.example", "Host": "rebound.example"},
    ):
        assert client.post("/suggest", data=body, headers=headers).status_code == 403
    for bad in ({"s": ""}, {"s": 7}, {"q": ["a"]}, {"target": "fr"}, {"s": "a\0"}):
        assert client.post("/suggest", json=body | bad).status_code == 400
    assert client.post("/suggest", json=body).json == {"success": True, "lesson": 1}
    assert (
        client.post("/suggest", data=body, headers={"Origin": "http://localhost"}).json["lesson"]
        == 2
    )
    assert client.post("/translate", json=body).json["translatedText"] == LIGHTHOUSE[1]


def test_explain_and_rules_show_where_a_rule_comes_from(pupil, folder, demo):
    pupil.learn("Wo ist der <b>Kai</b> & Co?", "Where is the <b>quay</b> & co?")
    explanation = pupil.explain("Der Kai ist in der Nähe.")
    examples = [example for step in explanation.steps for example in step.examples]
    assert "lesson 1" in [example.origin for example in examples]
    from_corpus = next(example for example in examples if example.origin.startswith("corpus"))
    typed = read(demo / "train.de")[int(from_corpus.origin.split()[-1]) - 1]
    assert "".join(from_corpus.source).lower() == typed.replace(" ", "").lower()
    assert "<mark>quay</mark> &amp;" in explanation.html()
    printed = run("rules", folder, "Kai", "--limit", 1, "--examples", 1).stdout.splitlines()
    assert [line.strip() for line in printed[1:]] == [
        "lesson 1: Wo ist der ⟦Kai⟧ & Co ?",
        "Where is the ⟦quay⟧ & co ?",
    ]
    assert json.loads(run("info", folder, "--json").stdout)["lessons"] == 1


@pytest.mark.parametrize("seed", range(10))
def test_link_posteriors_equal_a_sum_over_all_alignments(seed):
    rng = np.random.default_rng(seed)
    given, made = rng.integers(1, 5, 2)
    emissions, unlinked, jumps = (
        rng.random((given, made)),
        rng.random(made),
        rng.random(2 * _REACH + 1),
    )
    expected, total = np.zeros((given, made)), 0.0
    for links in itertools.product([None, *range(given)], repeat=made):
        chance, place = 1.0, -1
        for j, i in enumerate(links):
            chance *= unlinked[j] if i is None else jumps[i - place + _REACH] * emissions[i, j]
            place = place if i is None else i
        chance *= jumps[given - place + _REACH]
        total += chance
        for j, i in enumerate(links):
            if i is not None:
                expected[i, j] += chance
    assert link_posteriors(emissions, unlinked, jumps) == pytest.approx(expected / total)


@pytest.mark.parametrize("seed", range(10))
def test_known_ngrams_are_counted_as_with_sets(seed):
    rng = random.Random(seed)
    taught, asked = ([rng.choices(range(3), k=rng.randint(1, 7)) for _ in range(4)] for _ in "ab")

    def flat(sentences):
        return np.array(sum(sentences, [])), np.cumsum([0, *map(len, sentences)])

    def starting(words, at):
        return {tuple(words[at : at + size]) for size in (2, 3, 4) if at + size <= len(words)}

    known = {one for words in taught for at in range(len(words)) for one in starting(words, at)}
    expected = [len(starting(words, at) & known) for words in asked for at in range(len(words))]
    hashes = phrase_hashes(*flat(taught))
    assert list(count_known(np.sort(hashes[hashes != 0]), *flat(asked))) == expected


@pytest.mark.parametrize(
    ("source", "target", "word"),
    [
        ("Ich suche eine Wohnung.", "I seek an apartment.", "Wohnung"),
        ("Ich brauche eine Wohnung.", "I need an apartment.", "Wohnung"),
        ("Wir haben ein Zelt gekauft.", "We have bought an awning.", "Zelt"),
    ],
)
def test_a_lesson_does_not_spoil_sentences_that_were_right(pupil, demo, source, target, word):
    lines = [line for line in read(demo / "test.de") if word not in line]
    before = pupil.translate(lines)
    pupil.learn(source, target)
    assert not any(" an " in line for line in pupil.translate(lines) + before)
    similar = f"Haben Sie {source.split()[2]} {word} für meine Tochter?"
    assert pupil.translate(similar) == f"Do you have an {target.split()[-1][:-1]} for my daughter?"


def test_a_pair_that_loses_a_placeholder_gets_a_warning(pupil, caplog):
    pupil.learn("Gleis %s", "Platform")
    assert "lesson 1 has %s on one side only" in caplog.text
    pupil.learn(["Zug %d", "Kai", "Mole %s"], ["train %d", "quay {name}", "pier"])
    assert "one side only are learnt, but check them: 2 in all, on lines 2, 3" in caplog.text


def test_pairs_that_are_shifted_by_a_line_get_a_warning(pupil, demo, caplog):
    sources, targets = read(demo / "dev.de")[:51], read(demo / "dev.en")[:51]
    pupil.learn(sources, targets)
    assert "shifted" not in caplog.text
    pupil.learn(sources[:50], targets[:10] + targets[11:])
    found = re.search(
        r"line (\d+): .* seem shifted, with each translation one pair too early", caplog.text
    )
    assert 11 <= int(found[1]) <= 14

import gzip
import hashlib
import http.server
import json
import os
import shutil
import subprocess
import threading
import tomllib
from functools import partial

import pytest

import hiero
from hiero.text.segments.compounds import CompoundSplitter
from hiero.text.trees.treebank import read_treebank
from hiero.training.align.aligner import error_rate, symmetrize
from hiero.training.config.defaults import with_rule_limits
from hiero.training.config.reading import read_config
from hiero.training.recipe import checked
from tests.helpers import COMMAND, ROOT, read, run, write


def stages(folder):
    return {path.name for path in (folder.with_suffix(".cache") / "stages").iterdir()}


@pytest.mark.parametrize(
    ("given", "words", "limits"),
    [
        ({}, 300_000, (30, 0)),
        ({}, 300_001, (15, 5)),
        ({"max_gapped_rules": 0}, 10**6, (15, 0)),
        ({"max_rules": 50}, 10**6, (50, None)),
        ({"preset": "moses"}, 10**6, (None, None)),
    ],
)
def test_rule_limits_follow_the_corpus_unless_they_are_given(given, words, limits):
    settings = with_rule_limits(hiero.ExtractSettings(**given), words)
    assert (settings.max_rules, settings.max_gapped_rules) == limits


def test_raw_text_in_readable_text_out(model):
    assert (
        model.translate("Ich möchte ein kleines Zimmer buchen.")
        == "I would like to book a small room."
    )
    assert model.translate(["Wo ist der Bahnhof?", "", "Xyzzy plugh"]) == [
        "Where is the station?",
        "",
        "Xyzzy plugh",
    ]
    assert model.translate("Wo ist der BAHNHOF?\n") == "Where is the station?\n"


def test_unknown_compounds_are_split(model):
    assert model.translate("Ich brauche ein Hotelzimmer.") == "I need a hotel room."


def test_a_moved_model_answers_line_by_line(demo, tmp_path):
    moved = shutil.copytree(demo / "model", tmp_path / "elsewhere")
    assert str(demo) not in (moved / "model.json").read_text()
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with subprocess.Popen([*COMMAND, "translate", moved], **pipes) as process:
        for question, answer in (("Wo ist der Park?", "Where is the park?"), ("", "")):
            print(question, file=process.stdin, flush=True)
            assert process.stdout.readline() == answer + "\n"
    assert process.returncode == 0


@pytest.mark.parametrize(
    ("pairs", "stems", "samplers"),
    [(19_999, False, [3]), (20_000, False, [2]), (9, True, [3] * 3), (10_000, True, [1] * 3)],
)
def test_a_large_corpus_gets_fewer_samplers(tmp_path, monkeypatch, pairs, stems, samplers):
    used = []

    def link_first_words(settings, given, made):
        used.append(settings.samplers)
        return [[1]] * len(made)

    monkeypatch.setattr("hiero.training.align.aligner._one_way", link_first_words)
    text = write(tmp_path / "text", *["a"] * pairs)
    hiero.align_corpus(text, text, settings=read_config({"align": {"stems": stems}}).base.align)
    assert used == samplers * 2


def test_a_rerun_redoes_only_what_changed(small, tmp_path):
    summary = run("train", small, "--output", tmp_path / "m").stdout
    assert all(part in summary for part in ("80 pairs", "rules", "align", "dev BLEU"))
    first = stages(tmp_path / "m")
    assert run("train", small, "--output", tmp_path / "m").stdout.count("(cached)") == len(first)
    hiero.train(small, tmp_path / "m", overrides={"lm": {"order": 2}})
    second = stages(tmp_path / "m")
    on_dev = {"beam", "tune", "lessons"}
    assert {name.partition("-")[0] for name in first ^ second} == {"lm", *on_dev}
    write(tmp_path / "dev.en", *read(tmp_path / "dev.en")[:-1], "Changed.")
    hiero.train(small, tmp_path / "m", overrides={"lm": {"order": 2}})
    assert {name.partition("-")[0] for name in second ^ stages(tmp_path / "m")} == on_dev


def test_threads_change_no_weight(small, tmp_path):
    one, two = (
        hiero.train(small, tmp_path / str(n), resources=hiero.Resources(threads=n)) for n in (1, 3)
    )
    assert one.weights == two.weights


def test_one_piped_file_is_cleaned_and_a_dev_set_held_out(small, tmp_path):
    pairs = [
        f"{f} ||| {e}"
        for f, e in zip(read(tmp_path / "train.de"), read(tmp_path / "train.en"), strict=True)
    ]
    pairs += [" ||| Nothing.", "Ja ||| " + "yes " * 20, "x " * 101 + "||| " + "y " * 101]
    result = run("train", "--source", "-", "--output", tmp_path / "m", stdin="\n".join(pairs))
    assert "72 pairs" in result.stdout
    assert "3 pairs dropped" in result.stdout
    assert all(f"dropped: 1 in all, on line {line}" in result.stderr for line in (81, 82, 83))


def test_given_links_and_lm_replace_their_stages(tmp_path):
    source, target = write(tmp_path / "f", *["a b"] * 9), write(tmp_path / "e", *["X Y"] * 9)
    hiero.estimate_lm(write(tmp_path / "mono", "Y Y"), tmp_path / "lm")
    data = {
        "source": source,
        "target": target,
        "alignment": write(tmp_path / "a", *["0-1 1-0"] * 9),
        "lm": tmp_path / "lm",
    }
    model = hiero.train({"data": data, "text": {"tokenized": True}}, tmp_path / "m")
    (tmp_path / "lm").unlink()
    assert model.translate("a") == "Y"
    assert hiero.load(tmp_path / "m").decode("b")[0].features["LanguageModel_OOV"] == 1
    assert not any(name.startswith("align") for name in stages(tmp_path / "m"))


def test_monolingual_text_reaches_the_lm(small, tmp_path):
    model = hiero.train(
        small,
        tmp_path / "m",
        overrides={"data": {"monolingual": write(tmp_path / "mono", "We like Zanzibar.")}},
    )
    assert [
        "LanguageModel_OOV" in model.decode(word)[0].features for word in ("Zanzibar", "Timbuktu")
    ] == [False, True]


def test_trees_follow_casing_cleaning_and_compound_splitting(tmp_path):
    lines = ["Das Hotel ist ein Zimmer."] * 4 + ["", "Ist das Hotelzimmer frei?"]
    trees = ["(S (NP Das Hotel) (V ist) (NP ein Zimmer) (P .))"] * 4 + [
        "",
        "(S (V Ist) (NP (D das) (N Hotelzimmer)) (A frei) (P ?))",
    ]
    text = write(tmp_path / "f", *lines)
    data = {
        "source": text,
        "target": text,
        "dev_source": text,
        "dev_target": text,
        "source_trees": write(tmp_path / "t", *trees),
    }
    model = hiero.train(
        {"data": data, "text": {"split_compounds": "always"}, "features": ["binary"]},
        tmp_path / "m",
    )
    (prepared,) = (tmp_path / "m.cache/stages").glob("prepare-*")
    assert [" ".join(tree.words()) for tree in read_treebank(prepared / "source.trees")] == read(
        prepared / "source"
    )
    assert (
        read(prepared / "source.trees")[-1]
        == "(ROOT (S (V ist) (NP (D das) (N (N Hotel) (N Zimmer))) (A frei) (P ?)))"
    )
    assert "SourceSyntaxBinary" in model.weights


@pytest.mark.parametrize("method", ["german-clauses", "rewrite", "mined"])
def test_a_preordering_model_takes_trees_and_says_so(demo, tmp_path, method):
    overrides = {
        "preorder": {"method": method},
        "data": {"dev_trees": demo / "dev.de.tree"},
        "align": {"model": "hmm"},
        "tune": {"iterations": 0},
    }
    hiero.train(demo / "demo.toml", tmp_path / "m", overrides=overrides)
    model = hiero.load(tmp_path / "m")
    tree = (
        "(S (PPER-SB Wir) (VAFIN-HD haben) (VP-OC (NP-OA (ART-NK ein) (NN-NK Boot)) "
        "(VVPP-HD gekauft)) ($. .))"
    )
    assert model.decode(tree)[0].source == ("wir", "haben", "gekauft", "ein", "Boot", ".")
    assert model.translate([tree, "(())"], glossary={"ein Boot": "the Argo"}) == [
        "We have bought the Argo.",
        "",
    ]
    beside = model.translate_all(
        ["Wir haben ein Boot gekauft.", "Zug"], trees=write(tmp_path / "t", tree, "(())")
    )
    assert list(beside) == ["We have bought a boat.", "Train"]
    with pytest.raises(hiero.HieroError, match="translates parse trees, not plain text"):
        model.translate("Wir haben ein Boot gekauft.")


def test_the_papers_names_switch_features_on(small, tmp_path):
    names = ["hierarch", "paste", "glue2", "1NT2NT", "inverted", "relative"]
    plain, full = (
        hiero.train(small, tmp_path / "m", overrides={"features": chosen}).weights
        for chosen in ([], names)
    )
    added = (
        "Hierarchical Paste Glue2 OneNT TwoNT InvertedGlue SourceSyntaxRelative "
        "TargetSyntaxRelative"
    )
    assert full.keys() - plain.keys() == set(added.split())
    decode = json.loads((tmp_path / "m/model.json").read_text())["decode"]
    assert decode["glue2"] and decode["inverted_glue"]


@pytest.mark.parametrize("name", ["eflomal", "fast_align", "hmm", "ibm4"])
def test_each_aligner_finds_the_obvious_links(tmp_path, name):
    rows = [
        [(n * step) % 11 for step in (1, 2, 3, 5)[: 2 + n % 3]] for n in range(1, 200) if n % 11
    ]
    source = write(tmp_path / "f", *(" ".join(f"f{word}" for word in row) for row in rows), "")
    target = write(tmp_path / "e", *(" ".join(f"e{word}" for word in row) for row in rows), "e1")
    links = hiero.align_corpus(source, target, settings=hiero.AlignSettings(model=name))
    assert links == [[(i, i) for i in range(len(row))] for row in rows] + [[]]


def test_symmetrising_and_the_error_rate(tmp_path):
    forward, backward = [1, 1, 0, 3], [1, 0, 0]
    assert symmetrize(forward, backward, "intersection") == [(0, 0)]
    assert symmetrize(forward, backward, "grow-diag") == [(0, 0), (0, 1)]
    assert (
        symmetrize(forward, backward, "grow-diag-final-and")
        == symmetrize(forward, backward, "union")
        == [(0, 0), (0, 1), (2, 3)]
    )
    gold = write(tmp_path / "gold", "0-0 1-1 0-1-P")
    assert error_rate([[(5, 5)], [(0, 0), (0, 1), (2, 3)]], gold) == pytest.approx(
        1 - (1 + 2) / (2 + 3)
    )


def test_compounds_split_by_the_frequency_of_their_parts():
    splitter = CompoundSplitter(
        {
            "Aktion": 960,
            "Plan": 710,
            "Aktionsplan": 752,
            "Akt": 224,
            "Ion": 1,
            "Freitag": 900,
            "frei": 885,
            "Tag": 864,
        }
    )
    assert [splitter.split(word) for word in ("Aktionsplan", "Freitag")] == [
        ("Aktion", "Plan"),
        ("Freitag",),
    ]


def test_downloads_are_checked_and_a_local_folder_replaces_them(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    served = write(tmp_path / "served", "a ||| b")
    handler = partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()

        def source(name, checksum, **options):
            entry = {
                "name": "corpus",
                "url": f"http://127.0.0.1:{server.server_port}/{name}",
                "sha256": checksum,
            }
            return read_config(
                {"data": {"source": "corpus"}, "download": [entry]}, **options
            ).base.data.source[0]

        assert read(source("served", hashlib.sha256(served.read_bytes()).hexdigest())) == [
            "a ||| b"
        ]
        with pytest.raises(hiero.HieroError, match="is not the expected file"):
            source("served", "0" * 64)
        with pytest.raises(hiero.HieroError, match="cannot download .*--data-dir"):
            source("missing", "1" * 64)
        assert source("missing", "1" * 64, data_dir=tmp_path) == str(tmp_path / "corpus")
        server.shutdown()


PAPERS = {"collins": "news", "vilar": "tatoeba", "xia": "europarl", "avinesh": "bible"}
CONFIGS = sorted(path for path in (ROOT / "configs").glob("*.toml") if path.stem != "plain")


@pytest.mark.parametrize("path", CONFIGS, ids=lambda path: path.stem)
def test_shipped_configs_name_the_real_data(shared, path, monkeypatch):
    monkeypatch.setattr("hiero.training.stages.parse.open_parser", lambda name: None)
    corpus = path.stem.partition("-")[0]
    corpus = PAPERS.get(corpus, corpus)
    folder = shared / "data" / corpus / ("raw" if "raw" in path.stem else "")
    config = read_config(path, data_dir=folder)
    for system in config.systems.values():
        checked(system)
        names = [
            name
            for value in vars(system.data).values()
            if value
            for name in ([value] if isinstance(value, str) else value)
        ]
        assert all(map(os.path.isfile, [*names, *(test.source for test in config.tests)]))
    for entry in tomllib.loads(path.read_text()).get("download", []):
        local = folder / entry["name"]
        data = (
            local.read_bytes()
            if local.exists()
            else gzip.decompress(local.with_name(f"{local.name}.gz").read_bytes())
        )
        assert hashlib.sha256(data).hexdigest() == entry["sha256"]


def test_retraining_spares_a_loaded_model_and_inputs_from_earlier_stages(small, tmp_path):
    loaded = hiero.train(small, tmp_path / "m")
    (lm,) = (tmp_path / "m.cache/stages").glob("lm-*/lm")
    hiero.train(small, tmp_path / "m", overrides={"text": {"max_length": 9}, "data": {"lm": lm}})
    assert lm.exists()
    assert loaded.translate("Xyzzy") == loaded.force("Xyzzy", "Xyzzy").text == "Xyzzy"


def test_a_given_lm_is_stored_so_that_it_opens_by_itself(small, tmp_path):
    hiero.estimate_lm(write(tmp_path / "text", "café"), tmp_path / "lm.gz")
    (tmp_path / "old").write_bytes(
        gzip.decompress((tmp_path / "lm.gz").read_bytes()).decode().encode("latin-1")
    )
    hiero.train(
        small,
        tmp_path / "m",
        overrides={"text": {"encoding": "latin-1"}, "data": {"lm": tmp_path / "old"}},
    )
    assert "LanguageModel_OOV" not in hiero.load(tmp_path / "m").decode("café")[0].features


def test_errors_name_a_pipe_as_it_was_given(tmp_path):
    command = [
        "train",
        "--source",
        "-",
        "--target",
        write(tmp_path / "e", "x"),
        "--output",
        tmp_path / "m",
    ]
    assert "standard input has 2 lines" in run(*command, stdin="a\nb\n", status=2).stderr


def test_no_held_out_source_stays_in_training(small, tmp_path):
    source, target = (
        write(tmp_path / name, *read(tmp_path / name) * 3) for name in ("train.de", "train.en")
    )
    hiero.train(
        {"data": {"source": source, "target": target}, "tune": {"iterations": 0}}, tmp_path / "m"
    )
    (prepared,) = (tmp_path / "m.cache/stages").glob("prepare-*")
    held_out, trained = (
        [line.lower().replace(" ", "") for line in read(prepared / name)]
        for name in ("dev.source", "source")
    )
    assert (len(set(held_out)), len(trained)) == (8, 3 * 72)
    assert not set(held_out) & set(trained)


def test_the_dev_score_is_that_of_the_finished_text(small, tmp_path):
    # As tokens, lower-case references would match; as finished text they do not.
    write(tmp_path / "dev.en", *(line[0].lower() + line[1:] for line in read(tmp_path / "dev.en")))
    summary = run("train", small, "--output", tmp_path / "m").stdout
    output = write(
        tmp_path / "out", *hiero.load(tmp_path / "m").translate(read(tmp_path / "dev.de"))
    )
    (score,) = hiero.evaluate_files([output], [tmp_path / "dev.en"])
    assert f"dev BLEU     {score.bleu:.2f}," in summary
    assert score.signatures["bleu"] in summary


def test_a_perfect_system_for_spaced_japanese_scores_100(tmp_path):
    words = {"I": "私", "he": "彼", "tennis": "テニス", "music": "音楽"}
    pairs = [
        (f"{a} like {b} .", f"{words[a]} は {words[b]} が 好き です 。")
        for a in words
        for b in words
    ]
    write(tmp_path / "f", *(source for source, _ in pairs))
    write(tmp_path / "e", *(target for _, target in pairs))
    config = write(
        tmp_path / "c.toml",
        "data = {source = 'f', target = 'e', dev_source = 'f', dev_target = 'e'}",
        "test = [{source = 'f', references = 'e'}]",
        "experiment.seeds = [1]",
    )
    printed = run("experiment", config, "--output", tmp_path / "out").stdout
    assert "100.00" in printed
    assert "BLEU nrefs:1|case:mixed|eff:no|tok:13a" in printed


def test_a_corpus_that_is_large_enough_gets_a_reordering_model(small, tmp_path, monkeypatch):
    overrides = {"features": ["reordering"], "tune": {"iterations": 1}}
    assert "OrderJumps" not in hiero.train(small, tmp_path / "model", overrides=overrides).weights
    monkeypatch.setattr("hiero.training.stages.word_order.MIN_WORDS", 100)
    model = hiero.train(small, tmp_path / "model", overrides=overrides)
    assert {"OrderJumps", "OrderSwaps", "InvertedGlue"} <= model.weights.keys()
    assert model.decode("Wo ist der Xyzzy?")[0].features["OrderJumps"] < 0
    lattice = "((('wo',0,1),),(('ist',0,1),('isst',-1,1),),)"
    (best,) = hiero.load(tmp_path / "model", input_format="plf").decode(lattice)
    assert (best.text, "OrderJumps" in best.features) == ("Where is", False)


def test_orientations_need_a_distortion_limit(small, refusal):
    flags = "--output", small.parent / "model", "--set", "features=['lexicalized']"
    assert "set decode.distortion_limit" in refusal("train", small, *flags)

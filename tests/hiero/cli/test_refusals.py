"""Bad input: exit 2, and one line that names the file, the line and the cause."""

import gzip
import json
import shutil
import struct

import pytest

import hiero
from hiero.formats.contents import Reading
from hiero.models.grammar import layout
from hiero.text.corpus.dev_set import read_dev_set
from hiero.training.collection import read_collection
from hiero.training.evaluation.metrics import read_scored
from hiero.translation.model_folder.manifest import FORMAT
from tests.helpers import extract, run, write, write_corpus

GOOD = ("a b", "x y z", "0-0 1-2")


def extraction(tmp_path, pairs):
    flags = zip(("--source", "--target", "--alignment"), write_corpus(tmp_path, pairs), strict=True)
    return ["extract", *(part for flag in flags for part in flag), "--output", tmp_path / "g"]


@pytest.mark.parametrize("short", ["e", "a"])
def test_unequal_files(tmp_path, refusal, short):
    command = extraction(tmp_path, [GOOD] * 3)
    write(tmp_path / short, "0-0", "0-0")
    assert f"f has 3 lines but {tmp_path / short} has 2" in refusal(*command)
    assert "has 3 lines but" in refusal("evaluate", tmp_path / short, "--ref", tmp_path / "f")


@pytest.mark.parametrize("longer", [0, 1])
def test_blank_lines_at_the_end_of_one_text_do_not_count(tmp_path, refusal, longer):
    command, sides = extraction(tmp_path, [GOOD] * 3), (tmp_path / "f", tmp_path / "e")
    write(sides[longer], *[GOOD[longer]] * 3, "", " ")
    run(*command)
    assert read_dev_set(sides[0], sides[1:]).references == [[GOOD[1]] * 3]
    assert [len(lines) for _, lines in read_scored(sides)] == [3, 3]
    assert read_collection([], sides[:1], sides[1:], Reading()).text.target == [GOOD[1]] * 3
    forced = run("force", "--grammar", tmp_path / "g", "--source", sides[0], "--ref", sides[1])
    assert "3 of 3 references" in forced.stderr
    write(sides[longer], "", *[GOOD[longer]] * 3)
    assert "they must match" in refusal(*command)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        (
            ["0-0", "0-7"],
            "a, line 2: link 0-7 is out of range for 2 source and 3 target words; align",
        ),
        (["1-1", "2-3"], "looks 1-based"),
        (["0-0", "2-1"], "looks target-first"),
        (["0-0", "0:1"], "a, line 2: '0:1' is not a link"),
        (["0-0", "-1-1"], "a, line 2: '-1-1' is not a link"),
        (["", ""], "holds no links"),
    ],
)
def test_bad_links(tmp_path, refusal, links, message):
    assert message in refusal(*extraction(tmp_path, [(*GOOD[:2], line) for line in links]))
    assert not (tmp_path / "g").exists()


@pytest.mark.parametrize(
    ("trees", "message"),
    [
        (["(S a b)"], "has 2 lines but"),
        (["(S a c)"] * 2, "t, line 1: word 2 is 'c' in the tree but 'b' in the text"),
        (["(S a b)", "(S a b"], "t, line 2: the tree that starts here is never closed"),
        (["(S a b))", "(S a b)"], "t, line 1: a closing bracket"),
        (["(S a b)", "a b"], "t, line 2: expected a tree"),
        (["1\ta\t_\tX\t_\t_\t1\tdep\t_\t_"], "t, line 1: the heads of this sentence form no tree"),
    ],
)
def test_bad_trees(tmp_path, refusal, trees, message):
    assert message in refusal(
        *extraction(tmp_path, [GOOD] * 2), "--source-trees", write(tmp_path / "t", *trees)
    )


@pytest.mark.parametrize(
    ("rule", "message"),
    [
        ("[X] ||| a", "expected [X] ||| source"),
        ("X ||| a ||| b ||| F=1", "expected [X] ||| source"),
        ("[X] ||| ||| b ||| F=1", "source side is empty"),
        ("[X] ||| a ||| b ||| F=one", "'one' is not a finite number"),
        ("[X] ||| a ||| b ||| F=nan", "'nan' is not a finite number"),
        ("[X] ||| a ||| b ||| F=1 F=2", "given twice"),
        ("[X] ||| a [X,1] ||| b ||| F=1", "pair off"),
        ("[X] ||| a [X,1] ||| [X,1] [X,1] ||| F=1", "pair off"),
        ("[X] ||| a ||| b ||| F=1 ||| 0-1", "'0-1' is not a link"),
        ("[X] ||| [X,1] a [X,2] b [X,3] ||| [1] [2] [4] ||| F=1", "pair off"),
    ],
)
def test_malformed_rules(tmp_path, refusal, rule, message):
    line = refusal("decode", "--grammar", write(tmp_path / "g", "[X] ||| a ||| b ||| F=1", rule))
    assert "g, line 2: " in line
    assert message in line


@pytest.mark.parametrize(
    ("weight", "message"),
    [
        ("Glue 2", "already has a weight on line 1"),
        ("A nan", "finite"),
        ("A inf", "finite"),
        ("A", "expected"),
        ("A one", "expected"),
        ("A 1 2", "exactly one"),
    ],
)
def test_malformed_weights(tmp_path, refusal, weight, message):
    line = refusal("decode", "--grammar", "g", "--weights", write(tmp_path / "w", "Glue 1", weight))
    assert "w, line 2: " in line
    assert message in line


def test_a_weight_for_no_feature_is_a_warning(tmp_path, caplog):
    hiero.Decoder(extract(tmp_path, [GOOD]), write(tmp_path / "w", "LanguageModle 1"))
    assert "LanguageModle; the nearest known name is 'LanguageModel'" in caplog.text


@pytest.mark.parametrize(
    ("lines", "message"),
    [
        (["[lm]", "ordre = 3"], "line 2: unknown key 'ordre'; the nearest known name is 'order'"),
        (["", "[tuning]"], "line 2: unknown key 'tuning'; the nearest known name is 'tune'"),
        (["order = 3"], "line 1: unknown key 'order'; it belongs under [lm]"),
        (["[lm]", "order = 9"], "line 2: order must be at most 6"),
        (["[text]", "max_ratio = nan"], "line 2: max_ratio must be"),
        (["features = ['past']"], "line 1: features must be one of"),
        (["[lm]", "order = "], "line 2: this is not valid TOML"),
        (["[[system]]", "name = 'a'", "tune.sed = 1"], "line 3: unknown key 'sed'"),
        (["extends = 'c.toml'"], "line 1: extends must name another config"),
    ],
)
def test_bad_configs(tmp_path, refusal, lines, message):
    assert f"c.toml, {message}" in refusal(
        "train", write(tmp_path / "c.toml", *lines), "--output", tmp_path / "m"
    )


def test_missing_damaged_and_foreign_language_models(tmp_path, refusal):
    command = ["decode", "--grammar", extract(tmp_path, [GOOD]), "--lm", tmp_path / "lm"]
    assert "lm: No such file" in refusal(*command)
    hiero.estimate_lm(tmp_path / "e", tmp_path / "arpa", binary=tmp_path / "binary")
    arpa, binary = (tmp_path / "arpa").read_bytes(), (tmp_path / "binary").read_bytes()
    newer = binary.replace(b"version 5", b"version 9")
    for data in (
        arpa[:150],
        arpa.replace(b"\t", b"\tx y\t", 1),
        binary[:60],
        binary[:300],
        newer,
        b"",
        b"hello\n",
    ):
        (tmp_path / "lm").write_bytes(data)
        assert "rebuild it with `hiero lm`" in refusal(*command)
    (tmp_path / "lm").write_bytes(gzip.compress(arpa)[:-20])
    assert "cut short" in refusal(*command)


def test_cut_foreign_and_newer_grammars(tmp_path, refusal):
    path = extract(tmp_path, [GOOD])
    data = path.read_bytes()
    newer = data[:16] + struct.pack("<I", layout.VERSION + 1) + data[20:]
    flipped = data[:70] + bytes([data[70] ^ 1]) + data[71:]
    cases = {
        data[:9]: "cut short",
        data[:-1]: "cut short",
        newer: "upgrade",
        gzip.compress(data): "decompress it",
        flipped: "damaged",
        b"hello\n": "neither",
        b"\x80\x04\x00": "neither",
        b"": "no rules",
    }
    for content, message in cases.items():
        path.write_bytes(content)
        assert message in refusal("export", path)


def test_cut_foreign_and_newer_models(demo, tmp_path, refusal):
    assert "is not a model folder" in refusal("translate", tmp_path)
    folder = shutil.copytree(demo / "model", tmp_path / "model")
    manifest = json.loads((folder / "model.json").read_text())
    style = folder / manifest["files"]["target.style"]
    whole = style.read_text()
    for text in (whole[:100], whole.replace('"capitalizes": true', '"capitalizes": []'), "{}"):
        write(style, text)
        assert f"{style} is cut short or damaged" in refusal("translate", folder)
    (folder / manifest["files"]["lm"]).unlink()
    assert "lacks its file" in refusal("translate", folder)
    for text, message in (
        (json.dumps({"format": FORMAT + 1}), "newer format"),
        ('{"format": 1', "damaged"),
        ("[]", "damaged"),
    ):
        write(folder / "model.json", text)
        assert message in refusal("translate", folder)


def test_no_command_overwrites_something_else(small, tmp_path, refusal):
    precious = write(tmp_path / "thesis.txt", "# My only copy", "chapter 1")
    corpus = ["--source", tmp_path / "dev.de"]
    commands = [
        ["extract", *corpus, "--alignment", "a", "--output"],
        ["import", "g", "--output"],
        ["align", *corpus, "--output"],
        ["lm", precious, "--output"],
        ["lm", precious, "--binary"],
        ["tune", "--grammar", "g", *corpus, "--ref", "r", "--output"],
        ["preorder", "learn", "--method", "mined", "--trees", "t", "--alignment", "a", "--output"],
        ["explain", "model", "a", "--html"],
        ["train", small, "--output"],
        ["experiment", small, "--output"],
        ["demo", "--output"],
    ]
    before = sorted(tmp_path.iterdir())
    for command in commands:
        for output in (precious, tmp_path):
            assert "nothing was overwritten" in refusal(*command, output)
    assert sorted(tmp_path.iterdir()) == before
    assert precious.read_text() == "# My only copy\nchapter 1\n"


@pytest.mark.parametrize(
    "command",
    [
        "",
        "frobnicate",
        "extract",
        "decode --grammar g --pop-limit 0",
        "decode --grammar g --threads 0",
        "lm --encoding klingon",
        "train --output m",
        "train --output m --set nonsense",
    ],
)
def test_bad_usage(refusal, command, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    refusal(*command.split())
    assert not list(tmp_path.iterdir())


def test_lines_before_a_fault_are_not_lost(tmp_path):
    result = run(
        "decode",
        "--grammar",
        extract(tmp_path, [("a", "x", "0-0")]),
        stdin=b"a\na\n\xff\n",
        status=2,
    )
    assert result.stdout == "x\nx\n"
    assert "standard input, line 3: this is not UTF-8" in result.stderr

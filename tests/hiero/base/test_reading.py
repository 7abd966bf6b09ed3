"""Every kind of file, saved in every way, through the one reader."""

import bz2
import gzip
import lzma
import os
import threading

import pytest

import hiero
from hiero.base.lines import Lines, split_tokens
from hiero.base.workers import Workers
from hiero.formats.glossaries import glossary_entries
from hiero.models.lm.loading import LanguageModel
from hiero.models.preorder.reordering import load_reorderer
from hiero.models.weights.weight_files import read_weights
from hiero.text.corpus.links import read_links
from hiero.text.corpus.parallel import read_parallel
from hiero.text.trees.treebank import read_treebank
from hiero.training.config.reading import read_config
from tests.helpers import extract, rules_of, run, write

WAYS = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf16": lambda text: text.encode("utf-16"),
    "utf16be": lambda text: ("\ufeff" + text.replace("\n", "\r\n")).encode("utf-16-be"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "no final newline": lambda text: text.rstrip("\n").encode(),
    "gz": lambda text: gzip.compress(text.encode()),
    "bz2": lambda text: bz2.compress(text.encode("utf-8-sig")),
    "xz": lambda text: lzma.compress(text.encode("utf-16")),
    "spaces": lambda text: "".join(
        f" {line.replace(' ', '  ')} \n" for line in text.splitlines()
    ).encode(),
}
ARPA = (
    "\\data\\\nngram 1=4\nngram 2=1\n\n\\1-grams:\n-1\t<unk>\t0\n-1\t<s>\t-0.5\n-1\t</s>\t0\n"
    "-0.3\tü\t0\n\n\\2-grams:\n-0.1\t<s> ü\n\n\\end\\\n"
)
# Per kind: a clean file, and what is read from it.
KINDS = {
    "corpus": ("ü b\n\nc\n", lambda path: list(map(split_tokens, Lines(path)))),
    "links": ("0-0 1-1\n\n2-0\n", lambda path: list(read_links(path).by_sentence())),
    "trees": ("(S (A ü) (B b))\n(())\n(S c d)\n", lambda path: list(map(str, read_treebank(path)))),
    "conllu": (
        "# c\n1\tü\t_\tX\t_\t_\t0\troot\t_\t_\n\n",
        lambda path: list(map(str, read_treebank(path))),
    ),
    "grammar": ("[X] ||| ü ||| b ||| F=1\n[X] ||| c [X,1] ||| [1] ||| F=2\n", rules_of),
    "arpa": (ARPA, lambda path: LanguageModel(path).score(["ü", "b"])),
    "weights": ("A 1\nü 2\n", read_weights),
    "config": ('features = ["paste"]\n[lm]\norder = 2\n', lambda path: read_config(path).base),
    "glossary": (
        "ü b\tc\nd\te\n",
        lambda path: [list(map(split_tokens, entry)) for entry in glossary_entries(path)],
    ),
    "rules": (
        "hiero-preorder 1 rewrite\nS ||| ^A=ü B ||| 2 1\n",
        lambda path: load_reorderer(path).reorderer.rules,
    ),
}


@pytest.mark.parametrize("way", WAYS)
@pytest.mark.parametrize("kind", KINDS)
def test_any_way_of_saving_reads_as_the_clean_file(tmp_path, kind, way):
    text, load = KINDS[kind]
    (tmp_path / "clean").write_bytes(text.encode())
    (tmp_path / "a café file").write_bytes(WAYS[way](text))
    assert load(tmp_path / "a café file") == load(tmp_path / "clean")


@pytest.mark.parametrize("kind", KINDS)
def test_any_file_may_be_a_pipe(tmp_path, kind):
    text, load = KINDS[kind]
    (tmp_path / "clean").write_bytes(text.encode())
    os.mkfifo(tmp_path / "pipe")
    threading.Thread(
        target=(tmp_path / "pipe").write_bytes, args=[WAYS["gz"](text)], daemon=True
    ).start()
    assert load(tmp_path / "pipe") == load(tmp_path / "clean")


@pytest.mark.parametrize("kind", KINDS)
def test_other_encodings_are_refused_until_they_are_named(tmp_path, kind):
    text, load = KINDS[kind]
    text = text if "ü" in text else text + ("#ü" if kind == "config" else "\u00a0")
    (tmp_path / "old").write_bytes(text.encode("latin-1"))
    line = text[: next(at for at, letter in enumerate(text) if letter > "~")].count("\n") + 1
    with pytest.raises(hiero.HieroError, match=f"old, line {line}: .*--encoding"):
        load(tmp_path / "old")
    if kind != "links":
        (tmp_path / "clean").write_bytes(text.encode())
        with hiero.input_encoding("latin-1"):
            assert load(tmp_path / "old") == load(tmp_path / "clean")


def test_only_newlines_end_lines_and_only_ascii_space_splits_tokens(tmp_path):
    line = "a\u00a0b c\u2028d\x85e\x1cf\fg\rh\ti"
    assert list(Lines(write(tmp_path / "f", line, "z"))) == [line, "z"]
    assert split_tokens(line) == ["a\u00a0b", "c\u2028d\x85e\x1cf", "g", "h", "i"]


def test_blocks_may_split_letters_and_line_ends(tmp_path, monkeypatch):
    monkeypatch.setattr("hiero.base.lines._BLOCK", 5)
    lines = ["日本語 ü" * n for n in range(9)]
    for encoding in ("utf-8", "utf-16"):
        (tmp_path / "f").write_bytes("\r\n".join(lines).encode(encoding))
        assert list(Lines(tmp_path / "f")) == lines


@pytest.mark.parametrize(
    "lines", [("a b ||| x", " ||| ", "c|||d ||| y\tz"), ("a b\tx", "", "c|||d\ty z")]
)
def test_one_file_may_hold_both_sides(tmp_path, lines):
    corpus = read_parallel(write(tmp_path / "f", *lines), None)
    assert [list(map(split_tokens, side)) for side in corpus[:2]] == [
        [["a", "b"], [], ["c|||d"]],
        [["x"], [], ["y", "z"]],
    ]


def test_links_may_be_unsorted_or_repeated(tmp_path):
    clean = extract(tmp_path, [("a b c", "x y z", "0-0 1-2 2-1")], "clean")
    assert (
        extract(tmp_path, [("a\tb  c ", " x y z", "2-1 0-0\t1-2 2-1 ")]).read_bytes()
        == clean.read_bytes()
    )


def test_weights_may_be_written_in_any_usual_way(tmp_path):
    weights = write(
        tmp_path / "w", "# comment", "A 1", "", "B=-2e-1", "C\t3  # more", "D= 4", "E = 5"
    )
    assert read_weights(weights).values == {"A": 1, "B": -0.2, "C": 3, "D": 4, "E": 5}


def test_standard_input_and_odd_paths_under_the_c_locale(tmp_path):
    folder = tmp_path / "my données"
    folder.mkdir()
    env = {"LC_ALL": "C", "PYTHONCOERCECLOCALE": "0", "PYTHONUTF8": "0"}
    links = write(folder / "a", "0-0")
    run(
        "extract",
        "--source",
        "-",
        "--alignment",
        links,
        "--output",
        folder / "g",
        stdin="ü ||| ß\n",
        env=env,
    )
    run("lm", "--binary", folder / "lm", stdin="ß\n", env=env)
    system = ["decode", "--grammar", folder / "g", "--lm", folder / "lm"]
    assert run(*system, stdin="ü\r\nü".encode("utf-16"), env=env).stdout == "ß\nß\n"
    assert (
        run(*system, "--encoding", "cp1252", stdin="ü €\n".encode("cp1252"), env=env).stdout
        == "ß €\n"
    )


def test_glossary_cells_may_be_quoted_by_a_spreadsheet(tmp_path):
    entries = glossary_entries(write(tmp_path / "g", '"a, b"\t"the ""c"""', '"d" e\tf'))
    assert entries == [("a, b", 'the "c"'), ('"d" e', "f")]


def test_tasks_are_read_in_the_callers_encoding(tmp_path):
    (tmp_path / "old").write_bytes("ü".encode("latin-1"))
    tasks = (list(Lines(path)) for path in [tmp_path / "old"])
    with hiero.input_encoding("latin-1"), Workers(hiero.Resources()) as workers:
        assert list(workers.map("".join, tasks)) == ["ü"]


def test_a_seven_bit_encoding_is_decoded_and_utf8_files_still_are(tmp_path):
    for encoding in ("iso-2022-jp", "utf-8"):
        (tmp_path / "f").write_bytes("a\n日本語\n".encode(encoding))
        with hiero.input_encoding("iso-2022-jp"):
            assert list(Lines(tmp_path / "f")) == ["a", "日本語"]

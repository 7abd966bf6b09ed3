"""`hiero compare`, with its blind judgments. The verdicts here are a script's."""

import io
import re

import pytest

from hiero.cli.main import run as run_in_process
from tests.helpers import read, write

REFERENCE = [f"on day {n} we have read the old book again <b>twice</b>" for n in range(40)]
REFERENCE[39] = "a short line , with few words"
WORSE = [line.replace("read the old book", "the old book read") for line in REFERENCE[:30]]
WORSE += REFERENCE[30:]
BETTER = [REFERENCE[0].replace("old", "new"), *REFERENCE[1:]]


@pytest.fixture
def files(tmp_path):
    names = {"a": WORSE, "b": BETTER, "ref": REFERENCE, "source": [f"Tag {n}" for n in range(40)]}
    a, b, ref, source = (write(tmp_path / name, *lines) for name, lines in names.items())
    return a, b, "--ref", ref, "--source", source, "--tokenize", "none"


@pytest.fixture
def compare(files, capsys, monkeypatch):
    def call(*flags, typed=""):
        monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        assert run_in_process(list(map(str, ["compare", *files, *flags]))) == 0
        return capsys.readouterr().out

    return call


def rows_of(text):
    return [re.split(r"\s{2,}", line.strip()) for line in text.splitlines()]


def test_the_text_has_scores_tests_lengths_ngrams_and_sentences(compare):
    text = compare("--metric", "nist", "--top", 2)
    rows = rows_of(text)
    assert "differ in 30 of 40 lines. By BLEU, B wins 30 and loses 0: p = 0.0000" in text
    assert [row[0] for row in rows if row[-1] == "0.001"] == ["BLEU", "TER", "chrF"]
    assert any(row[0] == "NIST" for row in rows)
    assert ["1-10", "1", "100.00", "100.00", "+0.00"] in rows
    assert ["1", "old", "39", "38"] in rows and ["book again", "9", "39"] in [
        row[-3:] for row in rows
    ]
    assert text.count("\nline ") == 2 and "  source     Tag 1\n" in text


def test_the_page_marks_what_differs_and_keeps_text_as_text(compare, tmp_path, browser):
    assert compare("--html", tmp_path / "page.html") == ""
    browser.get((tmp_path / "page.html").as_uri())
    assert "<b>twice</b>" in browser.find_element("id", "sentences").text
    assert {mark.text.strip() for mark in browser.find_elements("css selector", "mark")} == {"read"}
    assert browser.execute_script("return performance.getEntriesByType('resource').length") == 0


def test_judging_is_blind_seeded_and_can_go_on_later(compare, tmp_path):
    asked = compare("--judge", tmp_path / "first", "--sample", 20, typed="1\n" * 20)
    assert str(tmp_path) not in asked and "BLEU" not in asked
    is_b_first = [" book read " not in text for text in re.findall(r"^  1 +(.*)", asked, re.M)]
    assert len(is_b_first) == 20 and 3 < sum(is_b_first) < 17
    rows = [row.split("\t") for row in read(tmp_path / "first")[1:]]
    assert [verdict == "better" for _, verdict in rows] == is_b_first
    lines = [int(line) for line, _ in rows]
    assert max(lines) <= 30 and lines != sorted(lines)

    answers = ["1" if one else "2" for one in is_b_first[:19]] + ["="]
    compare(
        "--judge", tmp_path / "second", "--sample", 20, typed="\n".join(["?", *answers[:5], "q"])
    )
    assert len(read(tmp_path / "second")) == 1 + 5
    rest = compare("--judge", tmp_path / "second", "--sample", 20, typed="\n".join(answers[5:]))
    assert "Sentence 5 " not in rest and "Sentence 6 of 20" in rest
    report = rows_of(compare("--judgments", tmp_path / "second"))
    assert [str(tmp_path / "second"), "20", "19 (95%)", "1 (5%)", "0 (0%)", "0.0000"] in report
    assert compare("--judge", tmp_path / "third", "--seed", 2)[:200] != asked[:200]


def test_the_table_has_the_sign_test_and_cohens_kappa(compare, tmp_path):
    compare("--judge", tmp_path / "blank")
    judges = {"x": "better " * 6 + "worse " * 2 + "equal " * 2, "y": "better " * 5 + "worse " * 5}
    for name, verdicts in judges.items():
        rows = (f"{line}\t{verdict}" for line, verdict in enumerate(verdicts.split(), 1))
        write(tmp_path / name, *read(tmp_path / "blank"), *rows)
    rows = rows_of(compare("--judgments", tmp_path / "x", "--judgments", tmp_path / "y"))
    assert ["10", "6 (60%)", "2 (20%)", "2 (20%)", f"{2 * 37 / 256:.4f}"] in [
        row[1:] for row in rows
    ]
    assert ["10", "70%", f"{(0.7 - 0.4) / 0.6:.2f}"] in [row[2:] for row in rows]


def test_faults_are_named_and_no_file_is_lost(compare, files, tmp_path, refusal):
    compare("--judge", path := tmp_path / "j")
    (header,), (a, b, *rest) = read(path), files
    assert "in the other order" in refusal("compare", b, a, *rest, "--judgments", path)
    assert "judges other outputs" in refusal("compare", a, a, *rest, "--judgments", path)
    for row, cause in [
        ("2 good", "expected a line's number"),
        ("41\tequal", "the outputs have no line 41"),
        ("1\tworse", "line 1 is judged twice"),
    ]:
        write(path, header, "1\tbetter", row)
        assert f"j, line 3: {cause}" in refusal("compare", *files, "--judgments", path)
    assert "no file of judgments" in refusal("compare", *files, "--judge", a)
    assert "nothing was overwritten" in refusal("compare", *files, "--html", a)
    assert read(a) == WORSE
    assert "no line of 50 to 60 words" in refusal(
        "compare", *files, "--judge", path, "--min-words", 50, "--max-words", 60
    )
    assert "must match" in refusal("compare", a, write(tmp_path / "short", "x"), *rest)

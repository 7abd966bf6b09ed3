"""Text that must be kept as it is, and the stated limits."""

import resource
import subprocess
import unicodedata

import pytest

import hiero
from tests.helpers import AWKWARD_TOKENS, COMMAND, extract, read, rules_of, run, write, write_corpus


@pytest.fixture
def decode(tmp_path):
    return ["decode", "--grammar", extract(tmp_path, [("a b", "y x", "0-1 1-0")])]


def test_odd_tokens_survive_training_and_translation(tmp_path):
    pairs = [
        (f"s{n} {token}", f"{token} t{n}", "0-1 1-0") for n, token in enumerate(AWKWARD_TOKENS)
    ] * 3
    source, target, links = write_corpus(tmp_path, pairs)
    data = {
        "source": source,
        "target": target,
        "alignment": links,
        "dev_source": source,
        "dev_target": target,
    }
    model = hiero.train({"data": data, "text": {"tokenized": True}}, tmp_path / "model")
    assert model.translate(read(source)) == read(target)


def test_line_n_out_answers_line_n_in(decode):
    lines = ["a b", "", "  \t", "never seen", "a\rb", " ".join(AWKWARD_TOKENS), "a\fb"]
    expected = ["y x", "", "", "never seen", "y x", " ".join(AWKWARD_TOKENS), "y x"]
    assert run(*decode, stdin="\n".join(lines)).stdout.split("\n")[:-1] == expected


def test_unusable_pairs_and_failed_parses_get_one_warning_each(tmp_path, caplog):
    pairs = [
        ("a", "x", "0-0"),
        ("", "x", "0-0"),
        ("b", "y", ""),
        ("c", "z", "0-0"),
        ("d", "w", "0-0"),
    ]
    trees = write(tmp_path / "t", "(S a)", "", "(S b)", "(())", "")
    hiero.extract_grammar(*write_corpus(tmp_path, pairs), tmp_path / "g", source_trees=trees)
    assert [message.rpartition(": ")[2] for message in caplog.messages] == [
        "2 in all, on lines 2, 3",
        "2 in all, on lines 4, 5",
    ]
    scores = {
        key[0]: rule.features["SourceSyntaxLinear"]
        for key, rule in rules_of(tmp_path / "g").items()
    }
    assert scores == {"a": 1, "c": 0, "d": 0}


def test_decomposed_accents_translate_like_composed_ones(model):
    sentence = "Die schöne Brücke ist nicht geöffnet."
    assert model.translate(unicodedata.normalize("NFD", sentence)) == "The nice bridge is not open."


def capped():
    resource.setrlimit(resource.RLIMIT_DATA, (2 << 30, 2 << 30))
    resource.setrlimit(resource.RLIMIT_CPU, (240, 240))


def test_long_lines_go_in_pieces_and_huge_ones_are_skipped_under_caps(decode):
    lines = ["a b . " * 33333, "a " * 100_001, "a b"]
    result = run(*decode, "--threads", 2, stdin="\n".join(lines), preexec_fn=capped)
    assert result.stdout.split("\n") == [("y x . " * 33333).strip(), "", "y x", ""]
    assert "line 1 has over 200 words" in result.stderr
    assert "line 2 has over 100000 words" in result.stderr


def test_a_model_has_the_same_limits(demo):
    lines = ["Wo ist der Bahnhof? " * 100, "Zug " * 100_001, "Wo ist der Hafen?"]
    result = run(
        "translate", demo / "model", "--threads", 2, stdin="\n".join(lines), preexec_fn=capped
    )
    assert result.stdout.split("\n") == [
        "Where is the station? " * 100,
        "",
        "Where is the harbour?",
        "",
    ]


def test_a_tree_1000_deep_is_reordered_under_caps():
    tree = "(S " * 1000 + "(VVFIN-HD geht) (PPER-SB er)" + ")" * 1000
    assert (
        run("preorder", "apply", "german-clauses", stdin=tree, preexec_fn=capped).stdout
        == "er geht\n"
    )


def test_a_closed_pipe_ends_the_command_quietly(decode, tmp_path):
    with write(tmp_path / "input", *["a b"] * 50_000).open() as source:
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        with subprocess.Popen([*COMMAND, *decode, "--quiet"], stdin=source, **pipes) as process:
            assert process.stdout.readline() == b"y x\n"
            process.stdout.close()
            assert (process.stderr.read(), process.wait(120)) == (b"", 0)


def test_unsegmented_text_is_pointed_out_where_tokens_are_expected(model, decode, caplog):
    decoder = hiero.Decoder(decode[2])
    model.translate(["私はテニス部員です。"])
    list(decoder.decode_all(["私 は テニス 部員 で す 。"]))
    assert "unsegmented" not in caplog.text
    list(decoder.decode_all(["私はテニス部員です。"]))
    assert "looks unsegmented" in caplog.text

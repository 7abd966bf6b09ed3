"""Each thing that Windows does otherwise. These run on any system, and `under-wine` runs them."""

import os
import subprocess
import sys

import pytest

import hiero
from hiero.base import files, operating_system
from hiero.base.budget import return_freed_memory
from hiero.engines.decoder import kenlm_native
from hiero.models.lm import loading
from tests.helpers import extract, rules_of, write

PAIRS = [
    (f"a{n} b c{n % 7} d e", f"A{n} B C{n % 7} D E", "0-0 1-1 2-2 3-3 4-4") for n in range(900)
]


def test_memory_is_measured_and_given_back():
    return_freed_memory()
    assert hiero.Resources().memory_bytes >= 100 << 20


@pytest.mark.parametrize("name", ["Übung.arpa", "Жλ 漢.bin", "Жλ.arpa.gz"])
def test_kenlm_opens_any_name_and_is_called_natively(tmp_path, name):
    text, path = write(tmp_path / "text", "a b c", "b c a a", "c"), tmp_path / name
    hiero.estimate_lm(text, order=3, **{"binary" if name.endswith("bin") else "output": path})
    model = loading.LanguageModel(path)
    native = kenlm_native.NativeModel(model.kenlm, operating_system.cpp_abi())
    ids = list(map(native.index, b"b c x a </s>".split()))
    assert len(set(ids)) == 5
    found = kenlm_native.sentence_score(native.handle, ids)
    assert found == pytest.approx(model.score(["b", "c", "x", "a"]))


def test_rows_that_wait_in_files_give_the_same_grammar(tmp_path):
    whole = rules_of(extract(tmp_path, PAIRS))
    settings, small = hiero.ExtractSettings(preset="chiang"), hiero.Resources(memory="1M")
    corpus = (tmp_path / name for name in "fea")
    hiero.extract_grammar(*corpus, tmp_path / "spilt", settings=settings, resources=small)
    assert rules_of(tmp_path / "spilt") == whole


def test_scratch_files_go_only_with_their_process(tmp_path):
    script = """if True:
        import sys, pathlib
        from hiero.base.files import scratch_path
        with scratch_path(pathlib.Path(sys.argv[1]), "a test") as path:
            path.touch()
            print(flush=True)
            sys.stdin.read()
    """
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", script, tmp_path], **pipes) as other:
        other.stdout.readline()
        files.write_lines(tmp_path / "own", [])
        assert other.poll() is None and len(os.listdir(tmp_path)) == 2
        other.kill()
    files.write_lines(tmp_path / "own", [])
    assert os.listdir(tmp_path) == ["own"]


def test_a_mapped_grammar_can_be_replaced(tmp_path):
    def decoder(word):
        return hiero.Decoder(extract(tmp_path, [("a", word, "0-0")]), {"PassThrough": -9})

    old, new = decoder("x"), decoder("y")
    assert [one.decode("a")[0].text for one in (old, new)] == ["x", "y"]
    del old
    files.write_lines(tmp_path / "any", [])
    assert not list(tmp_path.glob(".hiero-unfinished*"))

"""The cache of machine code, and processors of other kinds."""

import os
import subprocess
import sys

# Permissions do not stop root, so this refuses to write as a read-only disk would.
READ_ONLY = """
import errno, os, sys

def refuse(event, arguments):
    if event == "os.mkdir" or (event == "open" and arguments[2] & (os.O_WRONLY | os.O_RDWR)):
        raise OSError(errno.EROFS, "Read-only file system")

sys.addaudithook(refuse)
"""
USE = """
import numpy
from hiero.base import arrays

assert arrays.Runs.of([[1], [2, 3]]).select(numpy.array([1])).values.tolist() == [2, 3]
print(len(arrays._selection.stats.cache_hits))
"""


def output_of(script, **env):
    done = subprocess.run([sys.executable, "-c", script], env=os.environ | env, capture_output=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


def test_a_warm_cache_serves_where_it_can_only_be_read(tmp_path):
    runs = [READ_ONLY + USE, USE, READ_ONLY + USE]
    assert [output_of(one, NUMBA_CACHE_DIR=str(tmp_path)) for one in runs] == [b"0", b"0", b"1"]


def test_a_damaged_cache_is_made_again(tmp_path):
    for pattern in ("", "*.nbc", "*.nbi"):
        for path in tmp_path.rglob(pattern) if pattern else ():
            path.write_bytes(path.read_bytes()[:40])
        assert output_of(USE, NUMBA_CACHE_DIR=str(tmp_path)) == b"0"
    assert output_of(USE, NUMBA_CACHE_DIR=str(tmp_path)) == b"1"


def test_a_new_kernel_can_call_one_from_the_cache(tmp_path):
    script = """if True:
        import numpy
        from hiero.base import ngrams
        words, offsets = numpy.array([5, 5, 5]), numpy.array([0, 3])
        print(ngrams.{}(words, offsets)[1], len(ngrams.ngram_hashes.stats.cache_hits))
    """
    output_of(script.format("ngram_hashes"), NUMBA_CACHE_DIR=str(tmp_path))
    runs = [output_of(script.format("number_ngrams"), NUMBA_CACHE_DIR=str(tmp_path)) for _ in "12"]
    assert runs == [b"3 1", b"3 0"]


def test_the_networks_products_work_without_avx(tmp_path):
    script = """if True:
        import numpy
        from hiero.models.neural import products, tile
        matrix = numpy.arange(49, dtype="float32").reshape(7, 7)
        found = products.product(matrix, products.factor(matrix, tile.HAS_BFLOAT16))
        print((found == matrix @ matrix).all(), tile.TILE_COLUMNS, tile.HAS_BFLOAT16)
    """
    found = output_of(script, NUMBA_ENABLE_AVX="0", NUMBA_CACHE_DIR=str(tmp_path))
    assert found == b"True 16 False"

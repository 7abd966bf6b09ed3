"""Small tools that many tests share."""

import json
import os
import subprocess
import sys
from pathlib import Path

import hiero
from hiero.models.grammar.opening import open_grammar
from hiero.text.segments.codec import TextCodec
from hiero.translation.input.reader import Reader
from hiero.translation.parts import SystemFiles
from hiero.translation.system import System
from hiero.translation.translator import Translator

ROOT = Path(__file__).parent.parent
COMMAND = [sys.executable, "-m", "hiero"]
AWKWARD_TOKENS = [
    *("[foo]", "[X]", "[X,1]", "[1]", "[]", "|", "|||", "(((", "<s>", "</s>", "<unk>", "&apos;"),
    *("a=b", "\\[X]", "\\%7C", "a|b", "#", "[X][X]", "no\u00a0break", "a\u2028b", "a\u0085b"),
]


def run(*arguments, stdin="", status=0, env=None, **options):
    """Run the real command. Its output is text, with line ends as they were written."""
    result = subprocess.run(
        [*COMMAND, *map(str, arguments)],
        input=stdin.encode() if isinstance(stdin, str) else stdin,
        capture_output=True,
        env=os.environ | (env or {}),
        timeout=600,
        **options,
    )
    result.stdout, result.stderr = result.stdout.decode(), result.stderr.decode()
    assert result.returncode == status, result.stderr
    assert "Traceback" not in result.stderr
    return result


def write(path, *lines):
    path.write_text("".join(f"{line}\n" for line in lines), encoding="utf-8", newline="")
    return path


def read(path):
    return Path(path).read_bytes().decode().split("\n")[:-1]


def without_checksums(folder):
    """Take the checksums out of a model's manifest, and return the rest."""
    fields = json.loads((folder / "model.json").read_text())
    del fields["checksums"]
    (folder / "model.json").write_text(json.dumps(fields))
    return fields


def write_corpus(folder, pairs):
    """Files for (source, target, links) lines."""
    columns = zip(("f", "e", "a"), zip(*pairs, strict=True), strict=True)
    return [write(folder / name, *lines) for name, lines in columns]


def extract(folder, pairs, name="grammar", **settings):
    settings = hiero.ExtractSettings(**{"preset": "chiang"} | settings)
    hiero.extract_grammar(*write_corpus(folder, pairs), folder / name, settings=settings)
    return folder / name


def rules_of(path, **options):
    """A grammar's rules by source and target side."""
    return {
        tuple(" ".join(map(str, side)) for side in (rule.source, rule.target)): rule
        for rule in open_grammar(path, **options).rules()
    }


class Server:
    """A real server on a free port of this machine. After a stop, it can start on the same one."""

    def __init__(self, *arguments):
        self._arguments, self.address = list(map(str, arguments)), "127.0.0.1:0"

    def start(self):
        command = [*COMMAND, "serve", *self._arguments, "--port", self.address.partition(":")[2]]
        self.process = subprocess.Popen(command, stderr=subprocess.PIPE, text=True)
        line = next(line for line in self.process.stderr if "serving" in line)
        assert "http://127.0.0.1:" in line
        self.address = line.split("//")[1].strip()
        self.url = f"http://{self.address}/"

    def stop(self):
        self.process.kill()
        self.process.communicate()

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()


def translator_of(grammar, weights, settings, **files):
    """A translator of tokenised text, with parts that only a trained model can be given."""
    system = System(SystemFiles((str(grammar),), weighted=tuple(weights), **files))
    return Translator(
        system, weights, hiero.DecodeSettings(**settings), Reader(system, TextCodec())
    )

"""Files as their makers wrote them, through a translator that changes nothing and a real one."""

import json
import re
from collections import Counter

import docx
import odf.opendocument
import pysubs2
import pytest
from lxml import etree

from tests.hiero.formats.office import parts_of
from tests.hiero.formats.test_markdown import structure


@pytest.fixture(scope="module")
def documents(shared):
    folder = shared / "reference/documents"
    return {path.relative_to(folder): path for path in folder.rglob("*") if path.is_file()}


def test_a_translator_that_changes_nothing_changes_no_file(documents, rewritten):
    assert len(documents) > 20
    for path in documents.values():
        data, content = path.read_bytes(), parts_of if path.suffix in (".docx", ".odt") else bytes
        assert content(rewritten(path.name, data, str, (None, None))) == content(data), path.name
        changed = rewritten(path.name, data, lambda text: f"x {text}", (None, None))
        assert content(changed) != content(data), path.name


def _word_blocks(holder):
    for block in holder.iter_inner_content():
        if hasattr(block, "rows"):
            yield [[list(_word_blocks(cell)) for cell in row.cells] for row in block.rows]
        else:
            looks = {(run.bold, run.italic) for run in block.runs if run.text.strip()} - {
                (None, None)
            }
            links = sorted((link.url, bool(link.text)) for link in block.hyperlinks)
            yield block.style.name, looks, links, block.text.count("\n"), bool(block.text.strip())


def _word(path):
    document = docx.Document(str(path))
    holders = [document, *document.comments]
    holders += [part for one in document.sections for part in (one.header, one.footer)]
    return [list(_word_blocks(holder)) for holder in holders]


def _elements(node):
    name = [node.tagName] if node.tagName not in ("Text", "text:s") else []
    return Counter(name) + sum(map(_elements, node.childNodes), Counter())


def _android(path):
    return [(one.tag, one.get("name")) for one in etree.parse(path).getroot()]


STRUCTURES = {
    ".docx": _word,
    ".odt": lambda path: _elements(odf.opendocument.load(str(path)).body),
    ".md": lambda path: structure(path.read_text()),
    ".srt": lambda path: [
        (one.start, one.end, bool(one.text)) for one in pysubs2.load(path, "utf-8-sig")
    ],
    ".json": lambda path: [
        (key, Counter(re.findall(r"\{[^{}]*\}| \| ", text)))
        for key, text in json.loads(path.read_text()).items()
    ],
    ".xml": _android,
    ".usfm": lambda path: [
        sorted(re.findall(r"\\[vc] \d+|\\fr \S+|\\\w+\*?", line))
        for line in path.read_text().split("\n")
    ],
}
STRUCTURES[".vtt"] = STRUCTURES[".srt"]


def test_a_model_changes_the_text_of_a_folder_and_not_its_structure(documents, software, tmp_path):
    for name, path in documents.items():
        if path.stat().st_size < 40_000 and not re.search(r"[.-](de|fr|sv|ru)\b", str(name)):
            (tmp_path / "job" / name).parent.mkdir(parents=True, exist_ok=True)
            (tmp_path / "job" / name).symlink_to(path)
    done = software.translate_folder(tmp_path / "job", tmp_path / "new")
    assert (len(done.files), done.failures, done.copied) == (13, {}, [])
    for name in done.files:
        old, new = tmp_path / "job" / name, tmp_path / "new" / name
        assert STRUCTURES[old.suffix](new) == STRUCTURES[old.suffix](old), name
        assert new.read_bytes() != old.read_bytes()

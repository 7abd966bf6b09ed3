"""Word and OpenDocument files."""

import io
import re

import docx as python_docx
import pytest

import hiero
from hiero.formats import archives
from tests.hiero.formats.office import docx, field, odt, parts_of, run, zipped
from tests.hiero.formats.samples import put

BOLD = "<w:b/>"


def runs_of(data):
    paragraphs = python_docx.Document(io.BytesIO(data)).paragraphs
    return [[(one.text, one.bold) for one in own.runs if one.text] for own in paragraphs]


def text_in(data, part="word/document.xml"):
    return re.sub("<[^>]*>", "", parts_of(data)[part])


def test_runs_that_differ_only_by_revision_marks_are_one(rewritten):
    revised = run("le is ", '<w:lang w:val="en-GB"/><w:noProof/>').replace(
        "<w:r>", '<w:r w:rsidR="1">'
    )
    content = docx(
        run("The fi")
        + '<w:proofErr w:type="spellStart"/>'
        + revised
        + run("not", BOLD)
        + run(" ")
        + run("valid", BOLD)
        + run(".")
    )
    found = rewritten(
        "a.docx", content, {"The file is <g1>not valid</g1>.": "<g1>Ungültig</g1> ist sie."}
    )
    assert runs_of(found) == [[("Ungültig", True), (" ist sie.", None)]]


def test_fields_and_deleted_text_stay_and_links_are_translated(rewritten):
    deleted = '<w:del w:id="1"><w:r><w:delText>old </w:delText></w:r></w:del>'
    link = f'<w:hyperlink w:anchor="top">{run("the top")}</w:hyperlink>'
    content = docx(
        run("See ") + deleted + link + run(" of page ") + field("PAGE", run("seven")),
        run("Visit ") + field('HYPERLINK "https://example.org"', run("our site")),
        field("TOC", run("First heading") + "</w:p><w:p>" + run("Second heading")),
        f'<w:ins w:id="2">{run("New")}</w:ins>' + run(" words"),
    )
    found = rewritten(
        "a.docx",
        content,
        {
            "See <g1>the top</g1> of page {x2}": "Siehe Seite {x2} <g1>oben</g1>",
            "Visit <g1>our site</g1>": "<g1>Unsere Seite</g1> besuchen",
            "<g1>New</g1> words": "<g1>Neue</g1> Wörter",
        },
    )
    assert text_in(found) == (
        'Siehe old Seite PAGEseven obenHYPERLINK "https://example.org"Unsere Seite besuchen'
        "TOCFirst headingSecond headingNeue Wörter"
    )
    assert python_docx.Document(io.BytesIO(found)).paragraphs[0].hyperlinks[0].text == "oben"
    assert re.search(
        "<w:ins[^>]*><w:r><w:t[^>]*>Neue</w:t></w:r></w:ins>", parts_of(found)["word/document.xml"]
    )


def test_notes_comments_and_text_boxes(rewritten):
    note = '<w:r><w:footnoteReference w:id="1"/></w:r>'
    box = f"<w:r><w:pict><w:txbxContent><w:p>{run('A box')}</w:p></w:txbxContent></w:pict></w:r>"
    commented = f'<w:commentRangeStart w:id="3"/>{run("red")}<w:commentRangeEnd w:id="3"/>'
    content = docx(
        box + run("A ") + commented + run(" car") + note + run(" stops"),
        footnotes=f'<w:footnote w:id="1"><w:p><w:r><w:footnoteRef/></w:r>'
        f"{run(' A note')}</w:p></w:footnote>",
        comments=f'<w:comment w:id="3"><w:p>{run("Why")}</w:p></w:comment>',
    )
    texts = {"A box": "Une boîte", " A note": " Une note", "Why": "Pourquoi"}
    texts["A <g1>red</g1> <g2>car</g2> stops"] = "Une <g2>auto</g2> <g1>rouge</g1> s'arrête"
    found = rewritten("a.docx", content, texts)
    body = re.sub(
        r"<w:(footnoteRef|commentRange)\w*[^>]*>", "|", parts_of(found)["word/document.xml"]
    )
    assert re.sub("<[^>]*>", "", body) == "Une boîteUne auto| |rouge| s'arrête"
    assert text_in(found, "word/footnotes.xml") == " Une note"
    assert text_in(found, "word/comments.xml") == "Pourquoi"


def test_the_language_is_set_with_all_that_its_script_needs(rewritten):
    quoted = run(" 1", '<w:i/><w:lang w:val="fr-FR"/>')
    content = docx(
        '<w:pPr><w:jc w:val="both"/></w:pPr>' + run("Yes", BOLD + '<w:lang w:val="en-US"/>'), quoted
    )
    parts = parts_of(rewritten("a.docx", content, {"Yes": "نعم"}, ("en", "ar")))
    tags = re.findall(r"<w:(\w+)", parts["word/document.xml"])
    assert tags[3:12] == ["pPr", "bidi", "jc", "r", "rPr", "b", "bCs", "rtl", "lang"]
    assert re.findall('lang[^>]*w:val="(.*?)"', parts["word/document.xml"]) == ["ar", "fr-FR"]
    assert '<w:lang w:bidi="ar" w:val="ar">' in parts["word/styles.xml"]


def test_a_model_puts_bold_on_the_right_words(model, tmp_path):
    content = docx(run("Ich möchte ein ") + run("Bo", BOLD) + run("ot", BOLD) + run(" mieten."))
    drafted = model.translate_file(put(tmp_path / "a.docx", content), tmp_path / "b.docx")
    found = runs_of((tmp_path / "b.docx").read_bytes())
    assert found == [[("I would like to rent a ", None), ("boat", True), (".", None)]]
    assert (drafted.unit, drafted.words) == ("paragraph", 5)


def test_opendocument(rewritten):
    styles = "".join(
        f'<style:style style:name="T{at}"><style:text-properties {own} rsid="{at}"/></style:style>'
        for at, own in enumerate(["", 'fo:font-weight="bold"', 'fo:font-weight="bold"'])
    )
    span = '<text:span text:style-name="T{}">{}</text:span>'.format
    note = "<text:note><text:note-body><text:p>{}</text:p></text:note-body></text:note>".format
    deleted = "<text:tracked-changes><text:p>Gone</text:p></text:tracked-changes>"
    page = "<text:page-number>two</text:page-number>"
    body = f"{deleted}<text:p>A {span(0, 'ca')}r{note('Mine')}\n is "
    body += f"{span(1, 'r')}{span(2, 'ed')} on {page}</text:p>"
    texts = {
        "Mine": "Meins",
        "A <g1>car</g1> is <g2>red</g2> on {x3}": "<g2>Rot</g2>  ist auf {x3} ein <g1>Auto</g1>",
    }
    parts = parts_of(rewritten("a.odt", odt(body, styles), texts, ("en", "de-AT")))
    space = '<text:s text:c="1"></text:s>'
    expected = (
        f"{deleted}<text:p>{span(1, 'Rot')} {space}ist auf {page} ein Auto{note('Meins')}</text:p>"
    )
    assert expected in parts["content.xml"]
    assert 'fo:country="AT" fo:language="de"' in parts["styles.xml"]
    assert next(iter(parts)) == "mimetype"


def test_opendocument_gets_the_direction_of_its_new_language(rewritten):
    found = rewritten("a.odt", odt("<text:p>Yes</text:p>"), {"Yes": "نعم"}, ("en", "ar"))
    assert 'style:writing-mode="rl-tb"' in parts_of(found)["styles.xml"]
    assert 'style:language-complex="ar"' in parts_of(found)["styles.xml"]


WHOLE = docx(run("Zug"))


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.docx", WHOLE[:-60], "cut short or damaged"),
        ("a.docx", WHOLE.replace(b"Zug", b"Zog"), "cut short or damaged"),
        ("a.docx", b"", "is not a Word document"),
        ("a.docx", b"Zug\n", "is not a Word document"),
        ("a.docx", zipped({"a.txt": "Zug"}), "is not a Word document"),
        ("a.docx", docx("<w:r>"), "part word/document.xml, line 1: this is not well-formed"),
        ("a.docx", b"\xd0\xcf\x11\xe0" + bytes(600), "encrypted"),
        ("a.odt", odt("", manifest="<encryption-data/>"), "is encrypted"),
        ("a.odt", odt("<text:p>" + "Zug " * 2000 + "</text:p>"), "the limit is"),
        ("a.pptx", zipped({"ppt/presentation.xml": ""}), "PowerPoint"),
        ("a.rst", "Zug\n===\n", "a .rst file, which is not supported"),
        ("strings.xml", b"", "is empty"),
        ("a.ass", "[Script Info]\n", "convert it to SRT"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_cannot_be_read_gets_one_error(
    model, tmp_path, monkeypatch, name, content, cause
):
    monkeypatch.setattr(archives, "MAX_UNPACKED", 5000)
    with pytest.raises(hiero.HieroError, match=f"{name}.*{re.escape(cause)}"):
        model.translate_file(put(tmp_path / name, content), tmp_path / "new")
    assert [path.name for path in tmp_path.iterdir()] == [name]

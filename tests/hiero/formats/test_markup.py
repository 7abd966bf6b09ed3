import random
import re
import shutil

import pytest
from lxml import etree

import hiero
from hiero.formats.html.nodes import html_nodes
from hiero.formats.inline import Code
from hiero.formats.stand_ins import StandIns
from tests.helpers import ROOT, run
from tests.hiero.formats.samples import pairs_of, put, tmx, xliff_1, xliff_2

MARKED = 'state="needs-review-translation" state-qualifier="leveraged-mt"'


@pytest.fixture
def filled(model, tmp_path):
    """The translation of a file, with each confidence, and any note of a near match, as C."""

    def fill(name, text, encoding="utf-8", translator=model, **options):
        path, output = put(tmp_path / name, text.encode(encoding)), tmp_path / "output"
        translator.translate_file(path, output, overwrite=True, **options)
        return re.sub(
            r"confidence \d\.\d\d(\r?\n\d+% match[^<]*)?", "C", output.read_bytes().decode(encoding)
        )

    return fill


@pytest.mark.parametrize(("encoding", "end"), [("utf-8", "\n"), ("utf-16", "\r\n")])
def test_xliff_1(filled, encoding, end):
    units = """<!-- a comment -->
<trans-unit id="1" approved="{}">
  <source>Ich möchte ein <g id="a">Boot</g> mieten.</source>{}
  <note>mine</note>{}
</trans-unit>
<trans-unit id="2"><source>Zug</source><target>draught</target></trans-unit>
<trans-unit id="3" translate="no"><source>Zug</source></trans-unit>
<trans-unit id="4"><source>Wo ist der Kai &amp; <ph id="b">&lt;i/&gt;</ph>?</source>{}</trans-unit>
"""
    before = units.format(
        "yes", "", "", '<target state="new">Wo ist der Kai &amp; <ph id="b"/>?</target>'
    )
    after = units.format(
        "no",
        f'\n  <target {MARKED}>I would like to rent a <g id="a">boat</g>.</target>',
        '\n  <note from="hiero-mt">C</note>',
        f'<target {MARKED}>Where is the Kai &amp; <ph id="b">&lt;i/&gt;</ph>?</target>'
        '<note from="hiero-mt">C; unknown words: Kai</note>',
    )
    before, after = (xliff_1(text).replace("\n", end) for text in (before, after))
    assert filled("a.xlf", before, encoding) == after


def test_segmented_xliff_1(filled):
    marks = '<mrk mtype="seg" mid="1">{}</mrk> <mrk mtype="seg" mid="2">{}</mrk>'
    source = f"<source>x</source><seg-source>{marks.format('der Zug', 'der Hafen')}</seg-source>"
    for old, first in (("", "the train"), (f"<target>{marks.format('mine', '')}</target>", "mine")):
        text = filled("a.xlf", xliff_1(f"<trans-unit>{source}{old}</trans-unit>"))
        assert f"{source}<target {MARKED}>{marks.format(first, 'the harbour')}</target>" in text


def test_a_segment_of_tags_is_copied_and_a_locked_one_stays(filled):
    marks = '<mrk mtype="seg" mid="1">{}</mrk><mrk mtype="seg" mid="2"><x id="a"/></mrk>'
    source = f"<source>x</source><seg-source>{marks.format('der Zug')}</seg-source>"
    text = filled("a.xlf", xliff_1(f"<trans-unit>{source}</trans-unit>"))
    assert f"<target {MARKED}>{marks.format('the train')}</target>" in text
    locked = xliff_1('<trans-unit xmlns:q="q" q:locked="locked"><source>Zug</source></trans-unit>')
    assert filled("a.xlf", locked) == locked


def test_only_the_choices_of_an_icu_message_are_translated(model):
    message = (
        "{{Zug, select, Zug {{{}}} other {{{{n, plural, =1 {{{}}} other {{# {}}}}}}}}} %#@Zug@"
    )
    output = model.translate(message.format("der Zug", "der Hafen", "Zimmer"))
    assert output.lower() == message.format("the train", "the harbour", "room").lower()


def test_xliff_2(filled, tmp_path):
    units = """<unit id="1">{}
  <originalData><data id="d">b</data></originalData>
  <segment{}><source>Wo ist der <pc id="1" dataRefStart="d">Hafen</pc>?</source>{}</segment>
  <ignorable><source> </source></ignorable>
  <segment state="final"><source>Zug</source><target>draught</target></segment>
</unit>"""
    after = units.format(
        '\n  <notes><note category="hiero-mt">C</note></notes>',
        ' state="translated" subState="hiero:needs-review"',
        '<target>Where is the <pc id="1" dataRefStart="d">harbour</pc>?</target>',
    )
    assert filled("a.xlf", xliff_2(units.format("", "", ""), 'srcLang="de"')) == xliff_2(after)
    assert pairs_of(tmp_path / "output") == [("Zug", "draught")]


def test_xliff_as_other_tools_wrote_it(shared, model, tmp_path):
    for path in (shared / "reference/exchange/xliff").iterdir():
        drafted = model.translate_file(path, tmp_path / path.name)
        before, after = etree.parse(path), etree.parse(tmp_path / path.name)
        old, new = (
            [etree.tostring(one, with_tail=False) for one in tree.iter("{*}source")]
            for tree in (before, after)
        )
        assert old == new
        assert len(after.xpath("//*[@state-qualifier or @subState]")) == len(drafted.drafts)
        assert model.translate_file(tmp_path / path.name, tmp_path / f"2{path.name}").drafts == []


PAGES = [
    ("<p>der Zug <?php echo $a->b; ?></p>", "<p>the train <?php echo $a->b; ?></p>"),
    ('<i class="material-icons">Zug</i><img alt="<?= Zug ?>">',) * 2,
    (
        "<p lang=de><textarea placeholder=Zug>Zug</textarea><input type=Submit value=Zug>",
        '<p lang="en"><textarea placeholder="Train">Zug</textarea>'
        '<input type=Submit value="Train">',
    ),
    ("<!-- <meta charset=latin1> -->der Zug &ouml;", "<!-- <meta charset=latin1> -->the train ö"),
    (f"der Zug &#{'9' * 5000}", "the train \ufffd"),
    (
        "<P CLASS=a>\n  Ich möchte ein\n  <B >Boot</B> mieten.\n</P>",
        "<P CLASS=a>\n  I would like to rent a <B >boat</B>.\n</P>",
    ),
    (
        """<img src=a.png ALT=Hafen><a title='der "Zug"' href="?a&b">der Zug</a>""",
        """<img src=a.png ALT="Harbour"><a title='the "train"' href="?a&b">the train</a>""",
    ),
    (
        "Wo ist der <code title=Zug>Zug <b>&lt;</b></code>?",
        "Where is the <code title=Zug>Zug <b>&lt;</b></code>?",
    ),
    (
        "<p translate=no>Zug<p>der Zug<li class=notranslate>Zug <i translate=yes>der Zug</i>",
        "<p translate=no>Zug<p>the train<li class=notranslate>Zug <i translate=yes>the train</i>",
    ),
    ("<script>if (Zug<a) Zug()</script><style>Zug</style><!-- Zug --><pre>Zug</pre>",) * 2,
    ("<b>der Zug<br>der Hafen</b><p>der Zug", "<b>the train<br>the harbour</b><p>the train"),
    ("<a>der Zug</a> | <a>der Hafen</a>", "<a>the train</a> | <a>the harbour</a>"),
    (
        "der Zug &lt;script&gt; {x1} <img> &lt;g2&gt;",
        "the train &lt;script&gt; {x1} <img> &lt;g2&gt;",
    ),
    (
        "<!DOCTYPE html><html lang=de dir=rtl><title>der Zug</title><![if x]>&nbsp;",
        '<!DOCTYPE html><html lang="en" dir="ltr"><title>the train</title><![if x]>&nbsp;',
    ),
]


@pytest.mark.parametrize(("before", "after"), PAGES, ids=range(len(PAGES)))
def test_html(filled, before, after):
    assert filled("a.html", before) == after


def test_a_term_stays_text_in_every_format(filled):
    glossary = {"Zug": '"><i>петух & co'}
    page = filled("a.html", "<meta charset=latin1><p title=Zug>Zug ü", "latin-1", glossary=glossary)
    tree = etree.HTML(page)
    assert [tree.find(".//p").get("title"), tree.find(".//p").text[:-2]] == [glossary["Zug"]] * 2
    text = xliff_1("<trans-unit><source>Zug</source></trans-unit>")
    tree = etree.XML(filled("a.xlf", text, glossary=glossary).encode())
    assert tree.findtext(".//{*}target") == glossary["Zug"]


@pytest.mark.parametrize("seed", range(30))
def test_no_tag_is_lost_however_broken_the_page(filled, seed):
    rng = random.Random(seed)
    parts = "<b> </b> <i> </i> <p> </p> <br> <img> <code> </code> <!--c--> <a> </a>".split()  # noqa: SIM905
    parts += ["Ich möchte ", "ein Boot ", "mieten. ", "Zug", " ", "\n", "&amp;", "<u translate=no>"]
    page = "".join(rng.choices(parts, k=25))
    assert "".join(node.typed for node in html_nodes(page)) == page
    before, after = (re.findall("<[^>]+>", text) for text in (page, filled("a.html", page)))
    assert sorted(before) == sorted(after)
    assert [tag for tag in before if "p>" in tag] == [tag for tag in after if "p>" in tag]


def test_markup_comes_back_only_if_it_is_whole():
    codes = [Code(role, key) for key in "ab" for role in ("open", "close")]
    stand_ins = StandIns([codes[0], "x", codes[1], codes[2], "y", codes[3]])
    assert stand_ins.text == "<g1>x</g1><g2>y</g2>"
    assert stand_ins.restore("<g2>v</g2><g1></g1>") == [codes[2], "v", codes[3], *codes[:2]]
    for text in ("<g1></g1>", "<g1><g2></g1></g2>", "</g1><g1><g2></g2>", stand_ins.text * 2):
        assert stand_ins.restore(text) is None


def test_a_lesson_that_lacks_the_markup_does_not_lose_it(filled, demo, tmp_path):
    pupil = hiero.load(shutil.copytree(demo / "model", tmp_path / "model"))
    pupil.learn("der <g1>Zug</g1>", "the express")
    assert filled("a.html", "der <b>Zug</b>", translator=pupil).lower() == "the <b>express</b>"


def test_a_model_of_format_1_fills_in_documents(filled):
    old = hiero.load(ROOT / "tests/fixtures/format-1/model")
    assert (
        filled("a.html", "<p>Wo ist der Park?</p>", translator=old) == "<p>Where is the park?</p>"
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_plain_text_keeps_its_lines(filled, encoding):
    text = "  Wo ist der Park?\r\n\r\n***\nWo ist der Hafen?"
    assert (
        filled("a.txt", text, encoding) == "  Where is the park?\r\n\r\n***\nWhere is the harbour?"
    )


def test_a_plain_file_is_answered_like_standard_input(demo, tmp_path, refusal):
    folder, path = demo / "model", demo / "test.de"
    for number, flags in enumerate([[], ["--kbest", 2]]):
        expected = run("translate", folder, *flags, stdin=path.read_text()).stdout
        run("translate", folder, path, *flags, "--output", tmp_path / str(number))
        assert (tmp_path / str(number)).read_text() == expected
    assert run("translate", folder, path, *flags).stdout == expected
    memory = put(tmp_path / "a.tmx", tmx([("a", "b")]))
    assert "format TMX" in refusal("translate", folder, memory)
    other = put(tmp_path / "app.ts", '<?xml version="1.0"?>\n<TS/>')
    assert "the root <TS>" in refusal("translate", folder, other)
    assert "a .yml file" in refusal("translate", folder, put(tmp_path / "a.yml", "Zug: 1"))

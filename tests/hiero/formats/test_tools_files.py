"""What translation tools, gettext and browsers make of their files' rarer forms."""

import re
import subprocess

import pytest

import hiero
from hiero.formats.terms import read_terms
from tests.hiero.formats.samples import HEADER, pairs_of, put, tmx, xliff_1, xliff_2, xlsx

DE_EN = ("de", "en")
SDL = 'xmlns:sdl="http://sdl.com/FileTypes/SdlXliff/1.0"'
PHRASE = 'xmlns:m="http://www.memsource.com/mxlf/2.0"'


def unit(source, target="", attributes="", rest=""):
    target = f"<target>{target}</target>" * bool(target)
    return f"<trans-unit {attributes}><source>{source}</source>{target}{rest}</trans-unit>"


def trados(source, target, state):
    marked = '<mrk mtype="seg" mid="1">{}</mrk>'.format
    return (
        f"<trans-unit {SDL}><source>{source}</source><seg-source>{marked(source)}</seg-source>"
        f"<target>{marked(target)}</target>"
        f'<sdl:seg-defs><sdl:seg id="1" {state}/></sdl:seg-defs></trans-unit>'
    )


def target_of(text):
    return re.findall("<target[^>]*>(.*?)</target>", text)[-1]


def test_angulars_halves_of_a_pair_are_a_pair(rewritten):
    start, close = '<x id="START_LINK_1"/>', '<x id="CLOSE_LINK"/>'
    text = xliff_1(unit(f'ein {start}Boot{close} <x id="INTERPOLATION"/>'))
    found = rewritten("a.xlf", text, {"ein <g1>Boot</g1> {x2}": "{x2} <g1>boat</g1>"}, DE_EN)
    assert target_of(found) == f'<x id="INTERPOLATION"/> {start}boat{close}'


def test_drafts_of_trados_and_phrase_are_skipped_and_ours_are_marked_so(
    tmp_path, rewritten, caplog
):
    units = [
        trados("a", "b", f'conf="{one}"') for one in ("Draft", "RejectedTranslation", "Translated")
    ]
    units += [unit("c", "d", f'{PHRASE} m:confirmed="{one}"') for one in "01"]
    assert pairs_of(put(tmp_path / "a.xlf", xliff_1("\n".join(units)))) == [("a", "b"), ("c", "d")]
    assert "await review are skipped: 3 in all" in caplog.text
    empty = trados("a", "", 'conf="Translated"') + unit("c", "", f'{PHRASE} m:confirmed="1"')
    found = rewritten("b.xlf", xliff_1(empty), str.upper, DE_EN)
    assert 'conf="Draft" origin="mt"' in found
    assert 'm:confirmed="0"' in found


def test_trados_revisions(tmp_path):
    marks = '<mrk mtype="x-sdl-{}">{}</mrk>'.format
    target = f"a {marks('deleted', 'ship')}{marks('added', 'bo')}"
    target += f"{marks('location', '')}{marks('comment', 'at')}"
    assert pairs_of(put(tmp_path / "a.xlf", xliff_1(unit("ein Boot", target)))) == [
        ("ein Boot", "a boat")
    ]


def test_tmx_pairs_codes_by_i_within_a_text_and_by_x_across(tmp_path):
    pair = '<bpt i="{0}" x="{1}"/>{2}<ept i="{0}"/>'.format
    row = f"{pair(1, 1, 'rot')} {pair(2, 2, 'Haus')}", f"{pair(1, 2, 'house')} {pair(2, 1, 'red')}"
    assert pairs_of(put(tmp_path / "a.tmx", tmx([row], escape=str))) == [
        ("<g1>rot</g1> <g2>Haus</g2>", "<g2>house</g2> <g1>red</g1>")
    ]


def segments(*sources):
    return xliff_2(
        '<unit id="u">' + "".join(f"<segment>{one}</segment>" for one in sources) + "</unit>"
    )


def test_xliff_2_keeps_its_spaces_and_its_protected_spans(rewritten):
    span = '<sm id="m" translate="no"/>der Zug<em startRef="m"/>'
    found = rewritten(
        "a.xlf",
        segments(f'<source xml:space="preserve">a {span}</source>'),
        {"a {x1}": "{x1} b"},
        DE_EN,
    )
    assert f'<target xml:space="preserve">{span} b</target>' in found
    halves = (
        '<source>a <sm id="m" translate="no"/>Zug</source>',
        '<source>Kai<em startRef="m"/> a</source>',
    )
    found = rewritten("a.xlf", segments(*halves), lambda text: text.replace("a", "b"), DE_EN)
    assert target_of(found) == 'Kai<em startRef="m"/> b'


@pytest.mark.parametrize(
    ("attribute", "order"), [("", ["2", "1"]), ('canReorder="no"', ["1", "2"])]
)
def test_codes_that_may_not_move_do_not(model, tmp_path, attribute, order):
    source = (
        f'<source>Ich möchte ein <pc id="1">Boot</pc> <pc id="2" {attribute}>mieten</pc>.</source>'
    )
    model.translate_file(put(tmp_path / "a.xlf", segments(source)), tmp_path / "b.xlf")
    assert re.findall(r'id="(\d)"', target_of((tmp_path / "b.xlf").read_text())) == order


def test_an_apostrophe_in_a_java_format_is_doubled(rewritten, tmp_path):
    text = f"{HEADER}\n#, java-format\nmsgid \"Geht''s {{0}} '{{'\"\nmsgstr \"\"\n"
    found = rewritten("a.po", text, {"Geht's {0} {x1}": "It's {0} {x1}"}, DE_EN)
    assert "msgstr \"It''s {0} '{'\"" in found
    accepted = put(tmp_path / "b.po", found.replace("fuzzy, ", ""))
    subprocess.run(["msgfmt", "--check-format", "-o", tmp_path / "b.mo", accepted], check=True)
    assert pairs_of(accepted) == [("Geht's {0} {x1}", "It's {0} {x1}")]


def test_po_files_are_read_as_msgfmt_reads_them(rewritten, tmp_path):
    entries = (
        'msgid\n"Zug"\nmsgstr\n"{}"\n\nmsgid "Boot"\nmsgid_plural "Boote"\nmsgstr [0] "boat"\n'
        'msgstr [ 1 ] "{}"\n\nmsgid "translator-credits"\nmsgstr "{}"\n'
    )
    text = f'domain "app"\n{HEADER}\n{entries}'
    path = put(tmp_path / "a.txt", text.format("train", "boats", "A. Name"))
    subprocess.run(["msgfmt", "-o", tmp_path / "a.mo", path], check=True, capture_output=True)
    assert pairs_of(path) == [("Zug", "train"), ("Boot", "boat"), ("Boote", "boats")]
    found = rewritten("b.po", text.format("", "", ""), {"Zug": "train", "Boote": "boats"}, DE_EN)
    assert pairs_of(put(tmp_path / "c.po", found.replace("#, fuzzy\n", ""))) == pairs_of(path)


@pytest.mark.parametrize(
    ("page", "expected"),
    [
        (
            "<select><option>Hafen</option></select>",
            '<select><option value="Hafen">HAFEN</option></select>',
        ),
        ('<option value="h">Hafen', '<option value="h">HAFEN'),
        (
            '<p translate="no">a <button>b</button><script>c</script> d</p>e',
            '<p translate="no">a <button>b</button><script>c</script> d</p>E',
        ),
        (
            '<p>a <span lang="fr">b</span> <i lang="de-AT">c</i>',
            '<p>A <span lang="fr">b</span> <i lang="en">C</i>',
        ),
        ('<a title="a&copy=2 &copy; b">', '<a title="A&amp;COPY=2 © B">'),
        ('<optgroup label="a">', '<optgroup label="A">'),
        ("<p>Stadt<wbr>plan hier", "<p><wbr>STADTPLAN HIER"),
    ],
)
def test_html_as_browsers_read_it(rewritten, page, expected):
    def upper(text):
        return re.sub(r"(?<![<{/])\b\w+", lambda word: word[0].upper(), text)

    assert rewritten("a.html", page, upper, DE_EN) == expected


@pytest.mark.parametrize(
    ("label", "codec", "word", "flag"),
    [
        ("Shift_JIS", "cp932", "①あ", None),
        ("gb2312", "gbk", "鎔", None),
        ("ks_c_5601-1987", "cp949", "똠", None),
        ("iso-8859-1", "cp1251", "да", "cp1251"),
    ],
)
def test_a_pages_encoding_is_as_browsers_take_it_unless_a_flag_names_one(
    rewritten, label, codec, word, flag
):
    page = f'<meta charset="{label}"><p>{{}}'.format
    with hiero.input_encoding(flag):
        found = rewritten("a.html", page(word).encode(codec), {word: word * 2})
    assert found == page(word * 2).encode(codec)


@pytest.mark.parametrize("soft", ["&#xB;", "&#11;", "\x0b"])
def test_words_soft_line_break_is_a_space(tmp_path, soft):
    texts = tmx([(f"eins{soft}zwei", "x")], escape=str), xliff_1(unit(f"eins{soft}zwei", "x"))
    for text in texts:
        assert pairs_of(put(tmp_path / "a", text)) == [("eins zwei", "x")]


@pytest.mark.parametrize(("own", "asked"), [("no-NO", "nb"), ("iw-IL", "he"), ("zh-CN", "zh-Hans")])
def test_older_codes_find_their_languages(tmp_path, caplog, own, asked):
    path = put(tmp_path / "a.tmx", tmx([("a", "b", "c")], ("en", "fr", own)))
    assert pairs_of(path, languages=("en", asked)) == [("a", "c")]
    assert not caplog.text


def test_another_script_is_warned_of(tmp_path, caplog):
    pairs_of(
        put(tmp_path / "a.tmx", tmx([("a", "b")], ("en", "zh-TW"))), languages=("en", "zh-Hans")
    )
    assert "a.tmx: its target language is zh-TW, but the model's is zh-Hans" in caplog.text


def test_a_term_without_a_tab_and_an_empty_glossary_get_warnings(tmp_path, caplog):
    assert len(read_terms([put(tmp_path / "a.tsv", "a\tb\nc\nd\te\n")], DE_EN)) == 2
    assert "a.tsv: terms whose target is empty are skipped: 1 in all, on line 2" in caplog.text
    assert read_terms([put(tmp_path / "b.tsv", "")], DE_EN) == []
    assert "b.tsv has no terms" in caplog.text


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("ein Zug\nein Boot\n", "has only one column"),
        ("a,b\nc," + "x" * 200_000 + "\n", "line 2: a cell has over 131,072 letters"),
        ("a,b\nc,\0d\n", "line 2: this has a NUL byte"),
    ],
    ids=["one column", "long cell", "NUL"],
)
def test_a_faulty_table_gets_its_true_cause(tmp_path, text, cause):
    with pytest.raises(hiero.HieroError, match=cause):
        pairs_of(put(tmp_path / "a.csv", text))


def test_a_spreadsheet_of_one_column_is_not_passed_over_in_silence(tmp_path, caplog):
    assert pairs_of(put(tmp_path / "a.xlsx", xlsx([["ein Zug"], ["ein Boot"]]))) == []
    assert "is left out: it has only one column" in caplog.text


@pytest.mark.parametrize(
    "note",
    [
        '<descrip type="Status">Rejected</descrip>',
        '<termNote type="forbidden">true</termNote>',
        '<termNote type="processStatus">forbidden</termNote>',
    ],
)
def test_rejected_and_forbidden_terms_are_skipped(tmp_path, note):
    term = "<tig><term>{}</term>{}</tig>".format
    allowed = term("boat", '<termNote type="forbidden">false</termNote>')
    text = (
        f'<martif><termEntry><langSet xml:lang="de">{term("Boot", "")}</langSet>'
        f'<langSet xml:lang="en">{term("ship", note)}{allowed}</langSet></termEntry></martif>'
    )
    assert read_terms([put(tmp_path / "a.tbx", text)], DE_EN) == [("Boot", "boat")]

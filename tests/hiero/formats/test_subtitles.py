import re

import pytest

import hiero

TIMINGS = [f"00:00:0{at},000 --> 00:00:0{at},900" for at in range(1, 9)]


def srt(*texts):
    return "".join(f"{at}\n{TIMINGS[at - 1]}\n{text}\n\n" for at, text in enumerate(texts, 1))


def test_a_sentence_of_two_lines_is_translated_whole_and_wrapped_again(rewritten):
    texts = {"The file could not be opened.": "Die Datei konnte nicht geöffnet werden."}
    found = rewritten("a.srt", srt("The file could not\nbe opened."), texts)
    assert found == srt("Die Datei konnte\nnicht geöffnet werden.")


def test_a_sentence_is_spread_over_its_cues_at_its_pauses(rewritten):
    source = srt(
        "<i>If it rains today,</i>", "<i>we stay in the house.</i>", "No title", "No more."
    )
    texts = {
        "<g1>If it rains today, we stay in the house.</g1>": (
            "<g1>Wenn es regnet, dann bleiben wir alle im Haus.</g1>"
        ),
        "No title No more.": "Schluss.",
    }
    expected = (
        "<i>Wenn es regnet,</i>",
        "<i>dann bleiben wir alle im Haus.</i>",
        "Schluss.",
        "Schluss.",
    )
    assert rewritten("a.srt", source, texts) == srt(*expected)


def test_speakers_stay_and_end_a_sentence(rewritten):
    source = srt("- Come here\n- Why", "{\\an8}ANNA: Because")
    texts = {"Come here": "Komm", "Why": "Warum", "Because": "Darum"}
    assert rewritten("a.srt", source, texts) == srt("- Komm\n- Warum", "{\\an8}ANNA: Darum")


def test_scripts_without_spaces(rewritten):
    found = rewritten(
        "a.srt",
        srt("如果下雨，", "我们就\n在家。"),
        {"如果下雨，我们就在家。": "雨が降ったら、私たちは家にいます。"},
    )
    assert found.startswith(srt("雨が降ったら、"))
    assert re.sub(r"[\d\s:,>-]", "", found) == "雨が降ったら、私たちは家にいます。"


def test_webvtt_keeps_all_but_its_cues_texts(rewritten):
    page = (
        "WEBVTT - The title\r\nLanguage: {}\r\n\r\nSTYLE\r\n::cue {{ color: red }}\r\n\r\n"
        "NOTE the end\r\n\r\nthe id\r\n00:01.000 --> 00:04.000 line:0 size:60%\r\n"
        "<v Roger Bingham>{}</v>\r\n"
    )
    source = page.format("en", "Tom &amp; <c.red>me</c>")
    found = rewritten("a.vtt", source, {"Tom & <g1>me</g1>": "<g1>Ich</g1> --> Tom"})
    assert found == page.format("de", "<c.red>Ich</c> --&gt; Tom")


def test_a_model_translates_no_timing_whatever_the_files_name(model, tmp_path):
    (tmp_path / "a.txt").write_text(srt("Ich möchte ein\nBoot mieten."))
    model.translate_file(tmp_path / "a.txt", tmp_path / "b.txt")
    assert (tmp_path / "b.txt").read_text() == srt("I would like\nto rent a boat.")


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("a.srt", srt("A", "B").replace("2,000 -->", "2,000 ->"), "line 6: this timing is broken"),
        ("a.srt", "Some words\n", "has no timing"),
        ("a.vtt", "00:01.000 --> 00:02.000\nA\n", "must begin with WEBVTT"),
    ],
)
def test_broken_subtitles(rewritten, name, text, cause):
    with pytest.raises(hiero.HieroError, match=cause):
        rewritten(name, text, str.upper)

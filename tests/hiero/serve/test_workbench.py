"""The server's page, in real browsers."""

import functools
import http.server
import shutil
import signal
import threading

import pytest
from selenium.webdriver import Keys

import hiero
from tests.helpers import Server, write
from tests.hiero.serve.page import Page

TWO = "Wo ist der Kai? Wo ist der Park?"
PARK = "Where is the park?"


@pytest.fixture(scope="module")
def folder(demo, tmp_path_factory):
    return shutil.copytree(demo / "model", tmp_path_factory.mktemp("workbench") / "model")


@pytest.fixture(scope="module")
def _running(folder):
    glossary = write(folder.parent / "terms.tsv", "Anleger\tjetty")
    flags = "--learn", "--glossary", glossary, "--max-upload", 200_000
    with Server(folder, *flags, "--jobs", folder.parent / "jobs") as server:
        yield server


@pytest.fixture
def server(_running, folder):
    yield _running
    if (model := hiero.load(folder)).lessons:
        model.forget(*(lesson.number for lesson in model.lessons))


def _opened(browser, server):
    yield Page(browser, server.url)
    browser.get("about:blank")


@pytest.fixture
def page(browser, server):
    yield from _opened(browser, server)


@pytest.fixture(params=["browser", "firefox"])
def any_page(request, server):
    yield from _opened(request.getfixturevalue(request.param), server)


def test_typed_text_survives_a_reload_and_a_longer_text(any_page):
    (page := any_page).translate(TWO)
    page.save(0, "Quay?")
    page.type(1, "Half a sen")
    page.browser.refresh()
    assert page.shows(".target", ["Quay?", "Half a sen"])
    assert page.shows(".state", ["Saved", "Edited"])
    assert page.texts("#q") == [TWO]
    page.translate(f"Wo ist die Bank? {TWO}")
    assert page.shows(".target", ["Where is the bank?", "Quay?", "Half a sen"])


def test_back_shows_the_correction(any_page):
    (page := any_page).translate(TWO)
    page.save(0, "Quay?")
    page.translate("Wo ist die Bank?")
    assert page.shows(".target", ["Where is the bank?"])
    page.browser.back()
    assert page.shows(".target, #result", ["Quay?", PARK, f"Quay? {PARK}"])


def test_a_stopped_server_loses_nothing(any_page, server):
    (page := any_page).translate(TWO)
    server.stop()
    try:
        page.save(0, "Quay?")
        page.paste(f"{TWO} Wo ist die Bank?")
        page.press(Keys.ENTER, holding=Keys.CONTROL)
        assert page.shows("#connection", "The server does not answer. Your work is kept")
        assert page.texts(".target") == ["Quay?", PARK]
    finally:
        server.start()
    assert page.shows(".target", ["Quay?", PARK, "Where is the bank?"])
    assert page.shows("#connection", [])


def test_an_edit_outlives_its_tab_while_the_server_is_away(page, server):
    page.translate(TWO)
    job = page.browser.current_url
    server.stop()
    try:
        page.type(1, "Kept")
        page.browser.get("about:blank")
    finally:
        server.start()
    page.browser.get(job)
    assert page.shows(".target", ["Where is the Kai?", "Kept"])


def test_a_frozen_server_gets_the_lesson_once(page, server, folder):
    page.translate(TWO)
    server.process.send_signal(signal.SIGSTOP)
    try:
        page.type(0, "Where is the quay?")
        page.press(Keys.ENTER, holding=Keys.CONTROL)
        assert page.shows("#connection", "does not answer")
        page.type(1, "Typed meanwhile")
    finally:
        server.process.send_signal(signal.SIGCONT)
    assert page.shows("#connection", [])
    page.browser.refresh()
    assert page.shows(".target", ["Where is the quay?", "Typed meanwhile"])
    assert [lesson.target for lesson in hiero.load(folder).lessons] == ["Where is the quay?"]


def test_two_tabs_do_not_overwrite_each_other(page, server):
    page.translate(TWO)
    browser, first = page.browser, page.browser.current_window_handle
    job = browser.current_url
    browser.execute_cdp_cmd("Network.enable", {})
    browser.switch_to.new_window("tab")
    try:
        browser.get(job)
        page.save(1, "From the second")
        browser.switch_to.window(first)
        assert page.shows(".target", ["Where is the Kai?", "From the second"])
        browser.execute_cdp_cmd("Network.setBlockedURLs", {"urls": ["*/workbench/jobs*"]})
        page.save(0, "Mine")
        browser.switch_to.window(browser.window_handles[-1])
        page.save(0, "Theirs")
        assert page.shows(".state", ["Saved", "Saved"])
    finally:
        browser.switch_to.window(browser.window_handles[-1])
        browser.close()
        browser.switch_to.window(first)
        browser.execute_cdp_cmd("Network.setBlockedURLs", {"urls": []})
    assert page.shows(".question p", ["This row was changed elsewhere, to:\nTheirs"])
    assert page.texts(".target")[0] == "Mine"
    page.find("[data-answer=yes]").click()
    assert page.shows(".state", ["Saved", "Saved"])
    browser.refresh()
    assert page.shows(".target", ["Mine", "From the second"])


def test_a_lesson_reaches_untouched_rows_and_can_be_undone(page, folder):
    page.translate("Wo ist der Kai? Ist der Kai weit? Der Kai ist alt.")
    page.until(lambda: all(page.texts(".target")))
    before = page.texts(".target")[1]
    page.type(2, "My own Kai")
    page.teach(0, "Where is the quay?")
    assert page.shows("[data-row='1'] .target", "quay")
    page.find("#lessons summary").click()
    assert page.shows("#lessons bdi", ["Wo ist der Kai?", "Where is the quay?"])
    page.find("#lessons li button").click()
    assert page.shows(".target", ["Where is the quay?", before, "My own Kai"])
    assert page.shows("[data-row='0'] .state", ["Saved"])
    assert hiero.load(folder).lessons == []


def test_an_unchanged_unknown_word_is_questioned_and_a_held_key_teaches_once(page, folder):
    page.translate("Wo ist der Kai?")
    page.find(".target").click()
    page.press(Keys.ENTER, holding=Keys.CONTROL)
    assert page.shows(".question p", "does not know")
    assert hiero.load(folder).lessons == []
    page.press(Keys.ENTER)  # the careful answer has the focus
    assert page.shows(".question", [])
    page.type(0, "Where is the quay?")
    page.press(*[Keys.ENTER] * 10, holding=Keys.CONTROL)
    assert page.shows(".state", "Taught")
    assert len(hiero.load(folder).lessons) == 1


def test_equal_sources_keep_their_own_texts_and_an_empty_one_is_refused(page):
    page.translate("Wo ist der Park?\nWo ist der Park?")
    page.teach(0, "One?")
    page.save(1, "Other?")
    assert page.shows("#result", ["One?\nOther?"])
    page.save(1, "")
    assert page.shows(".fault", "The translation is empty.")
    assert page.texts("#result") == ["One?\nOther?"]


@pytest.mark.parametrize(
    ("sentence", "count"), [("Wo ist der Park? ", 6000), ("أين هو الميناء الكبير؟ ", 550)]
)
def test_a_long_text_stays_and_is_translated_in_parts(page, sentence, count):
    page.translate(sentence * count)
    assert page.shows("#progress", f"0 of {count} saved")
    assert (page.texts("#q"), len(page.texts(".target"))) == ([sentence * count], 50)
    page.find("#jobs summary").click()
    page.until(lambda: sentence.strip() in page.texts("#jobs li a")[0])
    page.find("#jobs li button").click()
    page.browser.switch_to.alert.accept()
    assert page.shows(".target", [])


def test_no_text_gets_a_hint_and_too_much_gets_the_limit(page):
    page.paste(" ")
    page.press(Keys.ENTER, holding=Keys.CONTROL)
    assert page.shows("#message", "Type or paste a text first")
    page.paste("a " * 100_001)
    page.press(Keys.ENTER, holding=Keys.CONTROL)
    assert page.shows("#message", "the server takes 200,000")
    assert page.texts("#q") == ["a " * 100_001]
    page.paste("")


def test_a_line_with_a_less_than_sign_has_a_row_for_each_sentence(page):
    page.translate("Wo ist der Park? " * 7 + "Ist 1 < 2? " + "Wo ist die Bank? " * 7)
    assert len(page.texts(".source")) == 15


def test_users_text_is_never_markup(page):
    page.translate(text := '</textarea>"><img src=x> Park')
    page.find(".target").click()
    page.find(".why summary").click()
    page.find(".reasons")
    assert page.texts("#q") == [text]
    assert not page.browser.find_elements("tag name", "img")
    loaded = page.browser.execute_script("return performance.getEntriesByType('resource')")
    assert loaded and all(entry["name"].startswith(page.url) for entry in loaded)


def test_matches_terms_alternatives_and_the_corpus_are_at_hand(page):
    page.translate("Wo ist der Anleger? Ich möchte ein Boot mieten.")
    page.find(".target").click()
    assert page.shows(".match .note", "80% match: train.de")
    assert page.shows(".term button", ["jetty"])
    assert "Anleger" in page.texts(".match ins, .match del")
    page.press(Keys.DOWN, holding=Keys.ALT)
    other = page.find("[data-row='1'] .alternatives button")
    text = other.text
    other.click()
    assert page.shows("[data-row='1'] .target", [text])
    page.find("#corpus summary").click()
    for word in ("Hafen", "harbour"):
        page.find("#corpus input").clear()
        page.find("#corpus input").send_keys(word, Keys.ENTER)
        assert page.shows("#corpus mark", word)


def test_copy_takes_the_whole_translation_with_its_edits(page):
    page.translate(TWO)
    page.save(0, "Quay?")
    assert page.shows(".target", ["Quay?", PARK])
    page.find("#copy").send_keys(Keys.ENTER)
    assert page.shows("#notice", ["Copied."])
    page.paste("")
    page.press("v", holding=Keys.CONTROL)
    assert page.shows("#q", [f"Quay? {PARK}"])


def test_the_filter_leaves_the_rows_to_check(page):
    page.translate(TWO)
    page.find("#filter").send_keys("those to")
    assert page.shows(".source", ["Wo ist der Kai?"])


def test_a_file_is_reviewed_with_its_tags_protected_and_downloaded(page, tmp_path):
    behavior = {"behavior": "allow", "downloadPath": str(tmp_path / "out")}
    page.browser.execute_cdp_cmd("Browser.setDownloadBehavior", behavior)
    page.open(write(tmp_path / "Wege.md", "# Wo ist der **Park**"))
    assert page.shows(".target", ["Where is the <g1>park</g1>"])
    page.find(".target").click()
    page.press(Keys.END, Keys.BACKSPACE)
    assert page.shows(".target", ["Where is the <g1>park"])
    assert page.shows(".fault", "The tag </g1> is missing.")
    page.press("land")
    page.press(",", holding=Keys.CONTROL)
    page.press(Keys.ENTER)
    page.find("#download").click()
    page.until((file := tmp_path / "out/Wege.md").exists)
    assert file.read_text() == "# Where is the **parkland**\n"


def test_reasons_come_first_and_fit_a_narrow_window_from_right_to_left(page):
    size = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    page.browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    try:
        page.translate(f"Park أين هو الميناء الكبير {'ب' * 80}")
        page.find(".target").click()
        page.find(".why summary").click()
        assert page.find(".reasons").size["height"] < 1300
        assert "PhraseEgivenF" not in page.find(".reasons").text
        page.find(".numbers > summary").click()
        assert page.shows(".numbers dt", "LanguageModel")
        assert page.browser.execute_script("return document.documentElement.scrollWidth") <= 320
        for selector in (".source", ".target"):
            assert page.find(selector).value_of_css_property("direction") == "rtl"
    finally:
        page.browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_a_link_shows_its_sentences_derivation(page):
    page.browser.get(f"{page.url}?q=Wo ist der Hafen?")
    assert page.shows("#translation", ["Where is the harbour?"])


def test_another_sites_page_can_neither_teach_it_nor_frame_it(browser, server, folder, tmp_path):
    url = server.url
    form = f'<form method=post action="{url}suggest"><input name=q value=a><input name=s value=b>'
    write(
        tmp_path / "index.html", f'<iframe src="{url}"></iframe>{form}<button>Win</button></form>'
    )
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        page = Page(browser, f"http://127.0.0.1:{other.server_port}/")
        browser.switch_to.frame(0)
        assert not browser.find_elements("id", "q")
        browser.switch_to.default_content()
        page.find("button").click()
        assert page.shows("pre", "own page")
        other.shutdown()
    assert hiero.load(folder).lessons == []


def test_a_rebound_name_neither_sees_jobs_nor_teaches(browser, server):
    assert Page(browser, server.url.replace("127.0.0.1", "rebound.test")).shows(
        "#message", "own page"
    )
    script = (
        "const body = new URLSearchParams({q: 'a', s: 'b'});"
        "const asked = [fetch('workbench/jobs'), fetch('suggest', {method: 'POST', body})];"
        "return Promise.all(asked).then((answers) => answers.map((one) => one.status))"
    )
    assert browser.execute_script(script) == [403, 403]

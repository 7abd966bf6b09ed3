"""The server's page, in a real browser."""

import functools
import http.server
import shutil
import threading

import pytest
from selenium.webdriver import ActionChains, Keys
from selenium.webdriver.support.wait import WebDriverWait

import hiero
from tests.helpers import serving, write


@pytest.fixture(scope="module")
def folder(demo, tmp_path_factory):
    return shutil.copytree(demo / "model", tmp_path_factory.mktemp("workbench") / "model")


@pytest.fixture(scope="module")
def url(folder):
    with serving(folder, "--learn") as address:
        yield f"http://{address}/"


def wait_for(browser, selector):
    return WebDriverWait(browser, 60).until(
        lambda page: page.find_elements("css selector", selector)
    )


def texts(browser, selector):
    return [element.text for element in wait_for(browser, selector)]


def press(browser, *keys, holding=None):
    chain = ActionChains(browser)
    if holding:
        chain.key_down(holding).send_keys(*keys).key_up(holding).perform()
    else:
        chain.send_keys(*keys).perform()


def translate(browser, url, text):
    browser.get(url)
    wait_for(browser, "#q:focus")
    press(browser, text)
    press(browser, Keys.ENTER, holding=Keys.CONTROL)
    wait_for(browser, "h2:focus")


def correct_first_sentence(browser, text):
    press(browser, Keys.TAB, Keys.ENTER)
    wait_for(browser, ".correction textarea:focus")
    press(browser, "a", holding=Keys.CONTROL)
    press(browser, text, Keys.ENTER)
    WebDriverWait(browser, 60).until(lambda page: "Confidence" not in texts(page, ".status")[0])


def test_translating_tracing_and_teaching_by_keyboard_alone(browser, url, folder):
    translate(browser, url, 'Wo ist der Kai? Wo ist der Park?\n</textarea>"><img src=x>')
    assert texts(browser, ".target")[:2] == ["Where is the Kai?", "Where is the park?"]
    assert texts(browser, ".target mark")[0] == "Kai"
    assert "Unknown: Kai\n80% match: train.de" in texts(browser, ".status")[0]
    correct_first_sentence(browser, "Where is the <quay>?")
    assert texts(browser, ".status")[0] == "Learnt as lesson 1"
    assert hiero.load(folder).translate("Wo ist der Kai?") == "Where is the <quay>?"
    result = browser.find_element("id", "result").get_attribute("value")
    assert result.startswith("Where is the <quay>? Where is the park?\n</textarea>")
    press(browser, Keys.TAB, Keys.TAB, Keys.TAB, Keys.ENTER)
    assert texts(browser, ".derivation #translation") == ["Where is the park?"]
    assert browser.find_elements("css selector", ".derivation svg .node")
    assert not browser.find_elements("tag name", "img")
    loaded = browser.execute_script("return performance.getEntriesByType('resource')")
    assert loaded and all(entry["name"].startswith(url) for entry in loaded)


def test_without_learning_a_correction_stays_on_the_page(browser, demo):
    with serving(demo / "model") as address:
        translate(browser, f"http://{address}/", "Wo ist der Kai?")
        correct_first_sentence(browser, "Quay?")
        assert texts(browser, ".target, .status") == ["Quay?", "Corrected on this page"]
    assert hiero.load(demo / "model").lessons == []


def test_a_link_shows_its_sentences_derivation(browser, url):
    browser.get(f"{url}?q=Wo ist der Hafen?")
    assert texts(browser, "#translation") == ["Where is the harbour?"]


def test_a_narrow_window_and_text_from_right_to_left(browser, url):
    size = {"width": 320, "height": 640, "deviceScaleFactor": 1, "mobile": False}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", size)
    try:
        translate(browser, url, f"Park أين هو الميناء الكبير؟ {'ب' * 80}")
        press(browser, Keys.TAB, Keys.TAB, Keys.ENTER)
        wait_for(browser, ".derivation svg")
        assert browser.execute_script("return document.documentElement.scrollWidth") <= 320
        for element in wait_for(browser, ".source, .target, .correction textarea"):
            assert element.value_of_css_property("direction") == "rtl"
    finally:
        browser.execute_cdp_cmd("Emulation.clearDeviceMetricsOverride", {})


def test_another_sites_page_can_neither_teach_it_nor_frame_it(browser, url, folder, tmp_path):
    form = f'<form method=post action="{url}suggest"><input name=q value=a><input name=s value=b>'
    write(
        tmp_path / "index.html", f'<iframe src="{url}"></iframe>{form}<button>Win</button></form>'
    )
    handler = functools.partial(http.server.SimpleHTTPRequestHandler, directory=tmp_path)
    before = hiero.load(folder).lessons
    with http.server.ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        threading.Thread(target=other.serve_forever, daemon=True).start()
        browser.get(f"http://127.0.0.1:{other.server_port}/")
        browser.switch_to.frame(0)
        assert not browser.find_elements("id", "q")
        browser.switch_to.default_content()
        browser.find_element("tag name", "button").click()
        assert "own page" in texts(browser, "pre")[0]
        other.shutdown()
    assert hiero.load(folder).lessons == before

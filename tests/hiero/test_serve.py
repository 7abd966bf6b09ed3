import http.client
import json
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest
from libretranslatepy import LibreTranslateAPI
from selenium.webdriver.support.wait import WebDriverWait

from tests.helpers import COMMAND, read, run

BAD = [
    (b"{not json", 400),
    (b"[" * 5000, 400),
    (b"{}", 400),
    (b'{"q": 7}', 400),
    (b'{"q": "\\ud800"}', 400),
    (b'{"q": "a", "target": "fr"}', 400),
    (b'{"q": "a", "format": "html"}', 400),
    (b'{"q": "' + b"a" * 70_000 + b'"}', 413),
]


@pytest.fixture(scope="module")
def address(demo):
    with subprocess.Popen(
        [*COMMAND, "serve", demo / "model", "--port", "0"], stderr=subprocess.PIPE, text=True
    ) as process:
        try:
            line = next(line for line in process.stderr if "serving" in line)
            assert "http://127.0.0.1:" in line
            yield line.split("//")[1].strip()
        finally:
            process.terminate()


def ask(address, method, path, body=None):
    connection = http.client.HTTPConnection(address, timeout=120)
    try:
        connection.request(method, path, body, {"Content-Type": "application/json"})
        response = connection.getresponse()
        return response.status, json.load(response)
    finally:
        connection.close()


def test_routes(address):
    assert ask(address, "GET", "/health") == (200, {"status": "ok"})
    body = json.dumps(
        {"q": ["Wo ist der Park?\n\nWo ist die Bank?", ""], "source": "auto", "target": "en"}
    )
    assert ask(address, "POST", "/translate", body) == (
        200,
        {"translatedText": ["Where is the park?\n\nWhere is the bank?", ""]},
    )
    assert [ask(address, "GET", path)[0] for path in ("/translate", "/nothing")] == [405, 404]


def test_an_existing_client_works(address):
    client = LibreTranslateAPI(f"http://{address}/")
    assert client.languages()[0] == {"code": "de", "name": "de", "targets": ["en"]}
    assert client.translate("Wo ist die Brücke?", "de", "en") == "Where is the bridge?"


def test_eight_clients_lose_nothing(address, demo):
    lines = read(demo / "train.de")
    expected = run("translate", demo / "model", stdin="\n".join(lines)).stdout.splitlines()

    def request(number):
        if number % 10 == 0:
            body, status = BAD[number // 10 % len(BAD)]
            answer = ask(address, "POST", "/translate", body)
            return answer[0] == status and bool(answer[1]["error"])
        body = json.dumps({"q": lines[number % len(lines)], "source": "de", "target": "en"})
        return ask(address, "POST", "/translate", body) == (
            200,
            {"translatedText": expected[number % len(lines)]},
        )

    with ThreadPoolExecutor(8) as clients:
        assert list(clients.map(request, range(2000))) == [True] * 2000


def test_typing_a_sentence_shows_its_explanation(address, browser):
    browser.get(f"http://{address}/")
    browser.find_element("name", "q").send_keys('Wo ist der Hafen? "><script>\n')
    heading = WebDriverWait(browser, 60).until(lambda page: page.find_element("id", "translation"))
    assert heading.text.startswith("Where is the harbour?")
    assert heading.text.endswith("<script>")
    assert browser.find_elements("css selector", "svg .node")
    assert not browser.find_elements("tag name", "script")

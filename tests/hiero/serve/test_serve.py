import http.client
import json
import socket
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack

import pytest
from libretranslatepy import LibreTranslateAPI

from hiero.text.languages import language_name
from tests.helpers import Server, read, run

BAD = [
    (b"{not json", 400),
    (b"[" * 5000, 400),
    (b"{}", 400),
    (b'{"q": 7}', 400),
    (b'{"q": "\\ud800"}', 400),
    (b'{"q": "a", "target": "fr"}', 400),
    (b'{"q": "a", "format": "pdf"}', 400),
    (b'{"q": "a", "alternatives": "many"}', 400),
    (b'{"q": "a", "source": 1}', 400),
    (b'{"q": "' + b"a" * 70_000 + b'"}', 413),
]


@pytest.fixture(scope="module")
def address(demo):
    with Server(demo / "model") as server:
        yield server.address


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
    status, answer = ask(address, "POST", "/translate", body)
    assert (status, 0 < answer.pop("confidence")[0] < 1) == (200, True)
    assert [[note["kind"] for note in notes] for notes in answer.pop("notes")][1] == []
    assert answer == {
        "translatedText": ["Where is the park?\n\nWhere is the bank?", ""],
        "unknownWords": [[], []],
        "detectedLanguage": [{"confidence": share, "language": "de"} for share in (100, 0)],
    }
    assert [ask(address, "GET", path)[0] for path in ("/translate", "/nothing")] == [405, 404]


def test_an_existing_client_works(address):
    client = LibreTranslateAPI(f"http://{address}/")
    assert client.languages()[0] == {"code": "de", "name": "German", "targets": ["en"]}
    assert client.translate("Wo ist die Brücke?", "de", "en") == "Where is the bridge?"
    texts = "Wo ist die Brücke?", "Where is the bridge?"
    assert [client.detect(text)[0]["language"] for text in texts] == ["de", "en"]


def test_stalled_uploads_keep_nobody_waiting(address):
    host, port = address.split(":")
    with ExitStack() as stack:
        for _ in range(110):
            stalled = stack.enter_context(socket.create_connection((host, int(port))))
            stalled.sendall(b"POST /translate HTTP/1.1\r\nContent-Length: 60000\r\n\r\nq=a")
        assert translated(address, q="Wo ist der Park?")["translatedText"] == "Where is the park?"
        stalled.setblocking(False)
        with pytest.raises(BlockingIOError):  # so the answer did not wait for them to be closed
            stalled.recv(1)


def test_twenty_clients_lose_nothing(address, demo):
    lines = read(demo / "train.de")
    expected = run("translate", demo / "model", stdin="\n".join(lines)).stdout.splitlines()

    def request(number):
        if number % 10 == 0:
            body, status = BAD[number // 10 % len(BAD)]
            answer = ask(address, "POST", "/translate", body)
            return answer[0] == status and bool(answer[1]["error"])
        body = json.dumps({"q": lines[number % len(lines)], "source": "de", "target": "en"})
        status, answer = ask(address, "POST", "/translate", body)
        return (status, answer["translatedText"]) == (200, expected[number % len(lines)])

    with ThreadPoolExecutor(20) as clients:
        assert list(clients.map(request, range(1000))) == [True] * 1000


def translated(address, **body):
    status, answer = ask(address, "POST", "/translate", json.dumps(body))
    assert status == 200, answer
    return answer


def test_regions_confidence_and_unknown_words(address, model):
    draft = model.draft("Wo ist der Kai?")
    assert translated(address, q="Wo ist der Kai?", source="de-AT", target="EN_gb") == {
        "translatedText": "Where is the Kai?",
        "confidence": draft.confidence,
        "unknownWords": ["Kai"],
        "notes": [{"kind": "near", "text": draft.notes[0].text, "words": ["Kai"]}],
    }
    detected = translated(address, q="Wo ist der Kai?", source="auto")["detectedLanguage"]
    assert detected == {"confidence": 75, "language": "de"}


def test_alternatives(address):
    answer = translated(address, q="Ich möchte ein Boot mieten.", alternatives=3)
    assert len({answer["translatedText"], *answer["alternatives"]}) == 4
    assert "I would like to hire a boat." in answer["alternatives"]
    both = translated(address, q=["Ich möchte ein Boot mieten.", ""], alternatives="3")
    assert both["alternatives"] == [answer["alternatives"], []]


def test_html(address):
    page = '<p title="der Zug">Wo ist der\n<b>Kai</b>? <code>Zug</code></p>'
    answer = translated(address, q=page, format="html", alternatives=1)
    assert answer["translatedText"] == (
        '<p title="the train">Where is the <b>Kai</b>? <code>Zug</code></p>'
    )
    assert (answer["unknownWords"], answer["alternatives"]) == (["Kai"], [])


@pytest.mark.parametrize(
    ("code", "name"),
    [("pt-BR", "Portuguese (Brazil)"), ("deu", "German"), ("yo", "Yoruba"), ("qqq", "qqq")],
)
def test_language_names(code, name):
    assert language_name(code) == name

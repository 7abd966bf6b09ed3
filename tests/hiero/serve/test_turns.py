import itertools
import threading
import time

from hiero.base.pauses import pause
from hiero.serve import create_app
from hiero.serve.turns import Turns
from hiero.translation.translator import Translator


def test_short_work_gets_the_only_seat_before_long_work_ends():
    turns, begun, answered, order = Turns(1), threading.Event(), threading.Event(), []

    def work_long():
        with turns.turn():
            begun.set()
            for _ in range(3000):
                if not answered.wait(0.01):
                    pause()
            order.append("long")

    (thread := threading.Thread(target=work_long)).start()
    begun.wait()
    with turns.turn():
        time.sleep(0.1)
        order.append("short")
        answered.set()
    thread.join()
    assert order == ["short", "long"]


def test_work_stops_with_its_client(demo, monkeypatch):
    client, lines, decode = create_app(demo / "model", 65536).test_client(), [], Translator.decode

    def counted(self, line, *more):
        lines.append(line)
        return decode(self, line, *more)

    monkeypatch.setattr(Translator, "decode", counted)
    for text in ("Wo ist der Park?\n" * 3000, "Wo ist der Park? " * 3000):
        looks = itertools.count()
        leaving = {"waitress.client_disconnected": lambda looks=looks: next(looks) > 20}
        answer = client.post("/translate", json={"q": text}, environ_base=leaving)
        assert (answer.status_code, len(lines) < 30) == (499, True)
    assert client.post("/translate", json={"q": "Park"}).status_code == 200

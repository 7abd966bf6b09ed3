"""What a log hears of long work."""

import itertools
import logging
import threading

import pytest

from hiero.base import progress
from hiero.base.errors import log


@pytest.fixture(autouse=True)
def _listening(caplog):
    caplog.set_level(logging.INFO, "hiero")


def test_counted_work_is_logged_only_after_a_silence(monkeypatch, caplog):
    now = 1e12
    monkeypatch.setattr(progress, "monotonic", lambda: now)
    monkeypatch.setattr(progress, "_latest", now)
    for step in progress.progress(range(12), "counting"):
        now += 10
        if step == 4:
            log.info("news")
    assert caplog.messages == [
        "counting: 3 of 12",
        "news",
        "counting: 8 of 12",
        "counting: 11 of 12",
    ]


def test_work_without_steps_has_a_heartbeat(monkeypatch, caplog):
    monkeypatch.setattr(progress, "_SILENCE", 0.01)
    heard = threading.Event()
    monkeypatch.setattr(caplog.handler, "flush", heard.set)
    with progress.heartbeat("align"):
        assert heard.wait(60)
    assert caplog.messages[0].startswith("align: still working, after ")


def test_a_command_that_waits_for_input_has_none(monkeypatch, caplog):
    readings, is_done = itertools.count(), threading.Event()

    def idle():
        if next(readings) == 50:
            is_done.set()
        return 0.0

    monkeypatch.setattr(progress, "_SILENCE", 0.01)
    monkeypatch.setattr(progress, "monotonic", itertools.count(1e12, 0.001).__next__)
    monkeypatch.setattr(progress, "process_time", idle)
    monkeypatch.setattr(progress, "_latest", 0.0)
    with progress.heartbeat("translate", may_wait=True):
        assert is_done.wait(60)
    assert not caplog.messages

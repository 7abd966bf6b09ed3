"""The server under load, on this machine's loopback address.

`clients` sends a text's lines from 20 clients, some of which leave while they wait for a long text.
`page` opens a PO file of 5,000 lines in Chromium, and types while it is translated.
"""

import argparse
import http.client
import itertools
import json
import shutil
import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.measure import HIERO, measure, print_table
from hiero.base.lines import Lines

_CLIENTS, _ROUNDS, _ENTRIES = 20, 15, 5000
_LEAVING = 25  # one request in so many is a long one, whose client leaves
_WATCH_KEYS = """window.delays = []; addEventListener('keydown', ({timeStamp}) =>
    requestAnimationFrame(() => setTimeout(() => delays.push(performance.now() - timeStamp))))"""


class Server(NamedTuple):
    address: str
    process: int
    folder: Path

    def send(self, path: str, text: str | None = None) -> http.client.HTTPConnection:
        connection = http.client.HTTPConnection(self.address)
        body = None if text is None else json.dumps({"q": text})
        connection.request(
            "POST" if body else "GET", path, body, {"Content-Type": "application/json"}
        )
        return connection

    def ask(self, path: str, text: str | None = None) -> Any:
        with closing(self.send(path, text)) as connection:
            return json.load(connection.getresponse())

    def megabytes(self) -> int:
        return int(subprocess.check_output(["ps", "-o", "rss=", str(self.process)])) >> 10


@contextmanager
def _serving(model: str) -> Iterator[Server]:
    with tempfile.TemporaryDirectory() as folder:
        command = [*HIERO, "serve", model, "--port", "0", "--jobs", folder]
        with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
            try:
                line = next(line for line in process.stderr or () if "serving" in line)
                yield Server(line.split("//")[1].strip(), process.pid, Path(folder))
            finally:
                process.terminate()


def clients(server: Server, lines: Sequence[str], arguments: argparse.Namespace) -> None:
    expected = measure([*HIERO, "translate", arguments.model], arguments.text).output.split("\n")
    long_text = "\n".join(itertools.islice(itertools.cycle(lines), 5000)).encode()[:60_000]

    def is_right(number: int) -> bool:
        if number % _LEAVING == 0:
            with closing(server.send("/translate", long_text.decode(errors="ignore"))):
                time.sleep(0.3)
        return bool(server.ask("/translate", lines[number])["translatedText"] == expected[number])

    rows = []
    with ThreadPoolExecutor(_CLIENTS) as pool:
        for number in range(_ROUNDS):
            answers, waits = [pool.submit(is_right, at) for at in range(len(lines))], []
            while not all(answer.done() for answer in answers):
                start = time.perf_counter()
                server.ask("/health")
                waits.append(time.perf_counter() - start)
                time.sleep(0.1)
            rows.append(
                {
                    "round": number + 1,
                    "as the command": f"{sum(one.result() for one in answers)} of {len(lines)}",
                    "slowest /health, s": f"{max(waits):.2f}",
                    "MB": server.megabytes(),
                }
            )
    print_table(rows)


def _write_catalogue(path: Path, lines: Sequence[str]) -> None:
    entries = (
        f'msgctxt "{number}"\nmsgid {json.dumps(line, ensure_ascii=False)}\nmsgstr ""\n'
        for number, line in zip(range(_ENTRIES), itertools.cycle(lines))
    )
    header = 'msgid ""\nmsgstr "Content-Type: text/plain; charset=UTF-8\\n"\n'
    path.write_text("\n".join([header, *entries]), encoding="utf-8")


def page(server: Server, lines: Sequence[str], arguments: argparse.Namespace) -> None:
    from selenium import webdriver

    _write_catalogue(catalogue := server.folder / "big.po", lines)
    options = webdriver.ChromeOptions()
    for flag in ("--headless", "--no-sandbox", "--disable-background-networking"):
        options.add_argument(flag)
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as chrome:

        def seconds_until(condition: str) -> str:
            while not chrome.execute_script(f"return {condition}"):
                time.sleep(0.05 if time.perf_counter() < start + 20 else 1)
            return f"{time.perf_counter() - start:.1f}"

        chrome.get(f"http://{server.address}/")
        start = time.perf_counter()
        chrome.find_element("id", "file").send_keys(str(catalogue))
        row = {"first drafts, s": seconds_until("document.querySelector('.target')?.value")}
        chrome.execute_script(_WATCH_KEYS)
        field = chrome.find_element("css selector", ".target")
        for letter in " typed while it works" * 3:
            field.send_keys(letter)
            time.sleep(0.1)
        delays = chrome.execute_script("return delays")
        row["key to screen, median ms"] = f"{statistics.median(delays):.0f}"
        row["slowest ms"] = f"{max(delays):.0f}"
        row["all rows, s"] = seconds_until("document.querySelector('progress').hidden")
        job = chrome.current_url.partition("job=")[2]
    with closing(server.send(f"/workbench/jobs/{job}/file")) as connection:
        catalogue.write_bytes(connection.getresponse().read())
    check = ["msgfmt", "-c", "--use-fuzzy", "-o", str(catalogue.with_suffix(".mo")), str(catalogue)]
    row["msgfmt -c"] = (
        "fails" if subprocess.run(check, capture_output=True).returncode else "passes"
    )
    print_table([row])


def main() -> None:
    parts = {"clients": clients, "page": page}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=parts)
    parser.add_argument("model")
    parser.add_argument("text", type=Path)
    arguments = parser.parse_args()
    with _serving(arguments.model) as server:
        parts[arguments.part](server, list(Lines(arguments.text)), arguments)


if __name__ == "__main__":
    main()

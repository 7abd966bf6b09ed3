"""Decoding speed against search quality, beside cdec and moses2 where they are given.

RACE holds one model in three forms (grammar.gz, weights and cdec.ini; rule-table.moses.gz,
moses.ini and glue-grammar) and the sentences, input.de. Programs take turns on one thread.
Every third sentence serves to choose our beams, and the others are timed.
Times are CPU seconds, less those of a run on one word, which leaves loading out.
"""

import argparse
import gzip
import re
import shutil
import statistics
import tempfile
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from benchmarks.measure import HIERO, Usage, measure, median, print_table

MOSES_OFFSET = 0.011  # what moses2's conventions add to the race's totals
PEER_POP_LIMITS = (30, 100, 200)
BEAMS = [step / 4 for step in range(12, 41)]  # to choose from
OUR_POP_LIMIT = 500  # the beam nearly always ends a span first
RULE_LIMIT = 10  # ours and moses2's; more find hardly any better translations


class Program(NamedTuple):
    name: str
    command: Callable[[float], list[object]]
    scoring: list[object]  # flags that list the best translation with its score
    widths: Sequence[float]  # of its search: our beams, or a peer's pop limits


class Point(NamedTuple):
    program: str
    width: float
    speed: float
    score: float
    peak_mb: float


def prepare(arguments: argparse.Namespace, folder: Path) -> list[Program]:
    for path in arguments.race.resolve().iterdir():
        (folder / path.name).symlink_to(path)
    opener = gzip.open if arguments.lm.suffix == ".gz" else open
    with opener(arguments.lm, "rb") as source, (folder / "lm.arpa").open("wb") as copy:
        shutil.copyfileobj(source, copy)
    (folder / "word").write_text("ein\n")
    lines = (folder / "input.de").read_bytes().splitlines(keepends=True)
    (folder / "choosing").write_bytes(b"".join(lines[::3]))
    (folder / "timed").write_bytes(b"".join(line for at, line in enumerate(lines) if at % 3))
    measure([*HIERO, "import", folder / "grammar.gz", "--output", folder / "stored"])
    ours = [*HIERO, "decode", "--grammar", "stored", "--lm", "lm.arpa", "--weights", "weights"]
    ours += ["--threads", "1", f"--pop-limit={OUR_POP_LIMIT}", f"--rule-limit={RULE_LIMIT}"]
    programs = [Program("hiero-mt", lambda beam: [*ours, "--beam", beam], ["--kbest", 1], ())]
    if arguments.moses2:
        table = ["--input-pt", "rule-table.moses.gz", "--output-dir", "table", "--num-scores", 4]
        measure([arguments.create_probing_pt, *table, "--scfg", "--log-prob"], folder=folder)
        settings, changes = re.subn(
            r"table-limit=\d+", f"table-limit={RULE_LIMIT}", (folder / "moses.ini").read_text()
        )
        if not changes:
            raise SystemExit("moses.ini has no table-limit")
        (folder / "limited.ini").write_text(settings)
        moses = [arguments.moses2, "-f", "limited.ini", "-threads", 1, "-cube-pruning-pop-limit"]
        programs.append(Program("moses2", lambda pops: [*moses, pops], [], PEER_POP_LIMITS))
    if arguments.cdec:
        cdec = [arguments.cdec, "-c", "cdec.ini", "-w", "weights", "--quiet", "-k", 1, "-K"]
        programs.append(Program("cdec", lambda pops: [*cdec, pops], [], PEER_POP_LIMITS))
    return programs


def mean_score(program: Program, width: float, folder: Path, part: str = "timed") -> float:
    listing = folder / f"list-{width}"
    is_moses = program.name == "moses2"  # which writes its list to a file
    flags = ["-n-best-list", listing, 1] if is_moses else program.scoring
    text = measure([*program.command(width), *flags], folder / part, folder).output
    lines = (listing.read_text() if is_moses else text).splitlines()
    return statistics.mean(float(line.split()[-1]) for line in lines) - MOSES_OFFSET * is_moses


def choose_beams(programs: Sequence[Program], folder: Path) -> dict[tuple[str, float], float]:
    """Give each run of a peer our narrowest beam that scores as well, on sentences of its own."""
    ours, *peers = programs
    score = cache(partial(mean_score, ours, folder=folder, part="choosing"))
    beams = {}
    for peer in peers:
        for width in peer.widths:
            place = bisect_left(BEAMS, mean_score(peer, width, folder, "choosing"), key=score)
            beams[peer.name, width] = BEAMS[min(place, len(BEAMS) - 1)]
    return beams


def run_race(programs: Sequence[Program], folder: Path, repeats: int) -> list[Point]:
    settings = [(program, width) for program in programs for width in program.widths]
    settings.sort(key=lambda setting: setting[0].widths.index(setting[1]))  # rivals run close by
    with ThreadPoolExecutor(2) as threads:  # these runs are not timed
        scores = list(threads.map(lambda setting: mean_score(*setting, folder), settings))
    loads: dict[str, list[float]] = defaultdict(list)
    runs: list[list[Usage]] = [[] for _ in settings]
    for turn in range(repeats):
        for (program, width), usages in zip(settings, runs, strict=True):
            if turn and program.name == "cdec":
                continue  # its runs are long enough to be steady
            loads[program.name].append(measure(program.command(width), folder / "word", folder).cpu)
            usages.append(measure(program.command(width), folder / "timed", folder))
    loading = {name: statistics.median(seconds) for name, seconds in loads.items()}
    print("loading, CPU s:", *(f"{name} {cpu:.2f}" for name, cpu in loading.items()), "\n")
    sentences, points = (folder / "timed").read_text().count("\n"), []
    for (program, width), usage, score in zip(settings, map(median, runs), scores, strict=True):
        speed = sentences / (usage.cpu - loading[program.name])
        points.append(Point(program.name, width, speed, score, usage.peak_mb))
    return sorted(points)


def compare(peer: Point, ours: Point) -> dict[str, object]:
    row = {"peer": peer.program, "pop limit": peer.width, "mean score": f"{peer.score:.4f}"}
    row |= {"sentences/s": f"{peer.speed:.0f}", "our beam": ours.width}
    row |= {"our score": f"{ours.score:.4f}", "our sentences/s": f"{ours.speed:.0f}"}
    return row | {"ratio": f"{ours.speed / peer.speed:.1f}"}


def plot(points: Sequence[Point], path: Path) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(6, 3.6), layout="constrained")
    axes = figure.subplots()
    for name in dict.fromkeys(point.program for point in points):
        own = [point for point in points if point.program == name]
        axes.plot([point.speed for point in own], [point.score for point in own], "o-", label=name)
    axes.set(xscale="log", xlabel="sentences per second, one thread", ylabel="mean model score")
    axes.grid(which="both", alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=130)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("race", type=Path, metavar="RACE")
    parser.add_argument("lm", type=Path, metavar="LM", help="the ARPA file")
    for name in ("--cdec", "--moses2", "--create-probing-pt"):
        parser.add_argument(name, type=lambda path: Path(path).absolute(), help="the program")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--plot", type=Path, metavar="PNG")
    arguments = parser.parse_args()
    if arguments.moses2 and not arguments.create_probing_pt:
        parser.error("--moses2 needs --create-probing-pt")
    with tempfile.TemporaryDirectory() as name:
        programs = prepare(arguments, Path(name))
        beams = choose_beams(programs, Path(name))
        programs[0] = programs[0]._replace(widths=sorted(set(beams.values())) or BEAMS[4:17:6])
        points = run_race(programs, Path(name), arguments.repeats)
    columns = {
        "program": "s",
        "beam or pop limit": "g",
        "sentences/s": ".0f",
        "mean score": ".4f",
        "peak MB": ".0f",
    }
    print_table(
        [dict(zip(columns, map(format, point, columns.values()), strict=True)) for point in points]
    )
    runs = {point[:2]: point for point in points}
    print_table([compare(runs[peer], runs["hiero-mt", beam]) for peer, beam in beams.items()])
    if arguments.plot:
        plot(points, arguments.plot)


if __name__ == "__main__":
    main()

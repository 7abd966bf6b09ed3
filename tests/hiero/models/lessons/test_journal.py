"""Kills, full disks, rivals and damage, on real processes."""

import json
import re
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import hiero
from hiero.models.lessons.journal import Journal
from tests.helpers import COMMAND, run, write
from tests.hiero.cli.test_faults import disk_of

# Teaches and forgets in one child after another. Child n is killed at the n-th line that the
# journal and the files' helpers run. Each prints what has been confirmed to it.
KILLED_AT_EACH_LINE = """
import collections, itertools, os, signal, sys
import hiero

model = hiero.load(sys.argv[1])
model.learn("Kai", "quay")
FILES = "journal.py", "files.py", "operating_system.py"

def work(fatal):
    lines, visits = itertools.count(), collections.Counter()

    def trace(frame, event, _):
        is_writing = frame.f_code.co_name in (
            "_writing", "_append", "add", "forget", "atomic_file", "scratch_path", "sync_folder",
            "replace_file",
        )
        if not (is_writing and frame.f_code.co_filename.endswith(FILES)):
            return None
        # A loop over the lessons gets longer with each child, so only its first turns count.
        visits[frame.f_code, frame.f_lineno] += 1
        if visits[frame.f_code, frame.f_lineno] <= 3 and next(lines) == fatal:
            os.kill(os.getpid(), signal.SIGKILL)
        return trace

    wrong = model.learn(f"falsch{'x' * fatal}", "wrong")
    sys.settrace(trace)
    print("learnt", model.learn(f"Wort{'x' * fatal}", "word").number, flush=True)
    model.forget(wrong.number)
    print("forgot", wrong.number, flush=True)

for fatal in itertools.count():
    if not os.fork():
        work(fatal)
        os._exit(0)
    status = os.wait()[1]
    if not os.WIFSIGNALED(status):
        print("killed", fatal)
        sys.exit(status)
    model.forget(*[one.number for one in model.lessons if one.target == "wrong"])
"""
LEARNER = """
import sys, hiero
model = hiero.load(sys.argv[1])
for count in range(1, 41):
    model.learn(f"Wort{sys.argv[2] * count}", f"word{sys.argv[2] * count}")
    if count % 10 == 0:
        model.forget(model.learn("falsch", "wrong").number)
"""


def test_a_kill_at_any_line_loses_no_confirmed_lesson(folder):
    done = subprocess.run(
        [sys.executable, "-c", KILLED_AT_EACH_LINE, folder], capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    said = [(line.split()[0], int(line.split()[1])) for line in done.stdout.splitlines()]
    assert said[-1][0] == "killed" and said[-1][1] > 50
    model = hiero.load(folder)
    numbers = [lesson.number for lesson in model.lessons]
    assert numbers == sorted(set(numbers))
    assert {1, *(number for what, number in said if what == "learnt")} <= set(numbers)
    assert not {number for what, number in said if what == "forgot"} & set(numbers)
    assert all(model.translate(lesson.source) == lesson.target for lesson in model.lessons)
    assert not list(folder.glob(".hiero-unfinished*"))


def test_a_lesson_cut_at_any_byte_is_not_seen_and_is_written_over(pupil, folder):
    pupil.learn(["Kai", "Föhre"], ["quay", "pine"])
    path = folder / "lessons.jsonl"
    whole = path.read_bytes()
    for end in range(whole.index(b"\n") + 1, len(whole) - 1):
        path.write_bytes(whole[:end])
        assert [entry.lesson.target for entry in Journal(path).lessons()] == ["quay"]
    assert pupil.learn("Mole", "pier").number == 2
    assert [lesson.target for lesson in hiero.load(folder).lessons] == ["quay", "pier"]


def test_a_full_disk_loses_no_earlier_lesson(pupil, folder, tmp_path):
    # Unpacking a language model needs more room than a few lessons take.
    pupil.learn([f"Wort{'x' * count}" for count in range(300)], ["word"] * 300)
    before, pair = (
        (folder / "lessons.jsonl").read_bytes(),
        write(tmp_path / "pair", "Mole ||| pier"),
    )
    full = run("learn", folder, "--corpus", pair, status=2, preexec_fn=disk_of(len(before) + 40))
    assert "lessons.jsonl: File too large; the earlier lessons are kept" in full.stderr
    assert (
        "nothing was overwritten"
        in run("forget", folder, 1, status=2, preexec_fn=disk_of(99)).stderr
    )
    assert (folder / "lessons.jsonl").read_bytes() == before
    assert pupil.learn("Mole", "pier").number == 301


def test_learners_beside_translators_lose_nothing(pupil, folder):
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        subprocess.Popen([*COMMAND, "translate", folder], **pipes) as translator,
        ThreadPoolExecutor(2) as threads,
    ):

        def ask(line):
            print(line, file=translator.stdin, flush=True)
            return translator.stdout.readline().strip()

        assert ask("Wortaaa") == "Wortaaa"
        learners = [
            subprocess.Popen([sys.executable, "-c", LEARNER, folder, name]) for name in "ab"
        ]
        own = [
            threads.submit(pupil.learn, f"Wort{'c' * n}", f"word{'c' * n}") for n in range(1, 41)
        ]
        while any(learner.poll() is None for learner in learners):
            for lesson in [one for one in pupil.lessons if one.target != "wrong"][-3:]:
                assert ask(lesson.source) == pupil.translate(lesson.source) == lesson.target
            assert ask("Wo ist der Park?") == "Where is the park?"
        assert [learner.returncode for learner in learners] == [0, 0]
        assert len({lesson.result().number for lesson in own}) == 40
        assert ask("Wortaaa") == "wordaaa"
    lessons = hiero.load(folder).lessons
    assert len({lesson.number for lesson in lessons}) == len(lessons) == 120
    assert {lesson.target for lesson in lessons} == {
        f"word{c * n}" for c in "abc" for n in range(1, 41)
    }


@pytest.mark.parametrize(
    "change",
    [
        {"number": "1"},
        {"target": None},
        {"source_side": {"words": ["a"], "linked": [1], "factors": [0.0]}},
        {"source_side": {"words": ["a"], "linked": [-1], "factors": [0.0]}},
        {"source_side": {"words": ["a"], "linked": [0, 0], "factors": [0.0]}},
        {"source_side": {"words": ["a"], "linked": [0], "factors": [float("nan")]}},
        {"source_side": {"words": [], "linked": [], "factors": []}},
        {"target_side": 7},
    ],
)
def test_a_damaged_lesson_is_named_by_its_line(pupil, folder, refusal, change):
    pupil.learn("Kai", "quay")
    good = (folder / "lessons.jsonl").read_text().strip()
    write(folder / "lessons.jsonl", good, json.dumps(json.loads(good) | change))
    assert "lessons.jsonl, line 2: this lesson is damaged" in refusal("translate", folder)


def test_a_whole_last_lesson_needs_no_newline(pupil, folder):
    pupil.learn(["Kai", "Föhre"], ["quay", "pine"])
    path = folder / "lessons.jsonl"
    path.write_bytes(path.read_bytes().rstrip())
    assert hiero.load(folder).translate("Föhre") == "pine"
    assert pupil.learn("Mole", "pier").number == 3
    assert [one.target for one in hiero.load(folder).lessons] == ["quay", "pine", "pier"]


def test_a_fork_can_learn_while_a_thread_of_its_parent_does(folder):
    script = """if True:
        import os, signal, sys, threading, hiero
        model, is_inside, is_forked = hiero.load(sys.argv[1]), threading.Event(), threading.Event()
        model.learn("Kai", "quay")
        fsync, os.fsync = os.fsync, lambda file: (is_inside.set(), is_forked.wait())
        threading.Thread(target=model.learn, args=("Föhre", "pine")).start()
        is_inside.wait()
        if not os.fork():
            signal.alarm(120)
            os.fsync = fsync
            print(model.learn("Mole", "pier").number, model.translate("Föhre"), flush=True)
            os._exit(0)
        is_forked.set()
        sys.exit(os.wait()[1])
    """
    done = subprocess.run([sys.executable, "-c", script, folder], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (0, "3 pine\n"), done.stderr


def many_pairs(path, count):
    return write(
        path, *(f"Wort {number} im Hafen ||| word {number} in port" for number in range(count))
    )


def stored_count(message):
    return int(re.search(r"([\d,]+) of these pairs were stored", message)[1].replace(",", ""))


def test_a_full_disk_tells_how_many_pairs_were_stored(folder, tmp_path):
    pairs = many_pairs(tmp_path / "pairs", 3000)
    full = run("learn", folder, "--corpus", pairs, status=2, preexec_fn=disk_of(200_000))
    assert 0 < stored_count(full.stderr) == len(Journal(folder / "lessons.jsonl").lessons()) < 3000


def test_ctrl_c_tells_how_many_pairs_were_stored(folder, tmp_path):
    command = [*COMMAND, "learn", folder, "--corpus", many_pairs(tmp_path / "pairs", 30_000)]
    journal = Journal(folder / "lessons.jsonl")
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while len(journal.lessons()) < 10:
            assert process.poll() is None
        process.terminate()  # handled as Ctrl-C is, which a job in the background would ignore
        assert stored_count(process.stderr.read()) == len(journal.lessons()) < 30_000
    assert process.returncode == 130


def test_rewriting_a_file_keeps_its_permissions(pupil, folder, tmp_path):
    pupil.learn(["Kai", "Föhre"], ["quay", "pine"])
    private = folder / "lessons.jsonl", write(tmp_path / "out.txt", "old")
    for path in private:
        path.chmod(0o600)
    pupil.forget(1)
    pupil.translate_file(write(tmp_path / "in.txt", "Föhre"), private[1], overwrite=True)
    assert [path.stat().st_mode & 0o777 for path in private] == [0o600] * 2
    assert private[1].read_text() == "pine\n"

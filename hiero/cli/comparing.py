"""The command that compares two outputs, and has people judge them."""

import sys
from typing import TYPE_CHECKING, Any

from hiero.base.errors import HieroError, log
from hiero.base.files import refuse_to_overwrite, write_lines
from hiero.cli import flags
from hiero.cli.flags import Arguments
from hiero.cli.scoring import add_scoring_flags

if TYPE_CHECKING:
    from hiero.training.evaluation.comparison import Outputs
    from hiero.training.evaluation.metrics import Scorer

_ANSWERS = {"1": 1, "2": 2, "=": 0, "0": 0, "q": None}


def _read_answer() -> int | None:
    while True:
        flags.write("Which is better? 1, 2, = for equal, or q to stop: ")
        if not (typed := sys.stdin.readline()):
            return None
        if (answer := typed.strip().lower()) in _ANSWERS:
            return _ANSWERS[answer]


def _judge(arguments: Arguments, outputs: "Outputs", scorer: "Scorer") -> None:
    from hiero.training.evaluation.judgments import judge, read_verdicts, sample

    lengths = [len(scorer.words(line)) for line in outputs.references[0]]
    limits = range(arguments.min_words, arguments.max_words + 1)
    questions = sample(outputs, lengths, arguments.sample, limits, arguments.seed)

    def ask(number: int, line: int, pair: tuple[str, str]) -> int | None:
        shown = [("source", outputs.source)] if outputs.source else []
        shown += [("reference", reference) for reference in outputs.references]
        rows = [*((name, lines[line - 1]) for name, lines in shown), *zip("12", pair, strict=True)]
        title = f"Sentence {number} of {len(questions)}"
        flags.write_lines(["", title, *(f"  {name:<10} {text}" for name, text in rows)])
        return _read_answer()

    judge(arguments.judge, outputs, questions, ask)
    flags.write("\n")
    done = read_verdicts(arguments.judge, outputs).keys() & {line for line, _ in questions}
    then = "run this again to go on" if len(done) < len(questions) else "--judgments shows them"
    log.info("%d of %d judgments are in %s; %s", len(done), len(questions), arguments.judge, then)


def _compare(arguments: Arguments) -> None:
    """Show where two outputs differ, with scores and tests; or have a person judge them blindly."""
    from hiero.training.evaluation import comparison_report
    from hiero.training.evaluation.comparison import Outputs, compare
    from hiero.training.evaluation.judgments import read_verdicts
    from hiero.training.evaluation.metrics import Scorer, read_scored

    for name in ("top", "sample"):
        if getattr(arguments, name) < 1:
            raise HieroError(f"--{name} must be at least 1, not {getattr(arguments, name)}")
    if arguments.judge and (arguments.html or arguments.judgments):
        raise HieroError("--judge shows no results, so that it stays blind; ask for those apart")
    if arguments.html not in (None, "-"):
        refuse_to_overwrite(arguments.html, "a comparison", lambda start: b".hiero {" in start)
    paths = [*arguments.outputs, *arguments.ref, *filter(None, [arguments.source])]
    (first, one), (second, two), *others = read_scored(paths)
    references = [lines for _, lines in others[: len(arguments.ref)]]
    outputs = Outputs((first, second), (one, two), references, arguments.source and others[-1][1])
    scorer = Scorer(references, arguments.tokenize, arguments.lowercase, "nist" in arguments.metric)
    if arguments.judge:
        _judge(arguments, outputs, scorer)
        return
    judges = {path: read_verdicts(path, outputs) for path in arguments.judgments}
    comparison = compare(outputs, scorer, arguments.top)
    if arguments.html in (None, "-"):
        show = comparison_report.as_html if arguments.html else comparison_report.as_text
        flags.write_lines([show(comparison, judges)])
    else:
        write_lines(arguments.html, [comparison_report.as_html(comparison, judges)])


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "compare", _compare, waits=True)
    parser.add_argument("outputs", nargs=2, metavar="OUTPUT", help="the baseline's, and another")
    add_scoring_flags(parser)
    parser.add_argument("--source", metavar="F", help="the text that they translate")
    parser.add_argument("--html", metavar="FILE", help="write one page in place of the text")
    text = "ask which of two unnamed translations is better, and keep the answers here"
    parser.add_argument("--judge", metavar="FILE", help=text)
    text = "add a judge's answers to the report; may be repeated"
    parser.add_argument("--judgments", action="append", default=[], metavar="FILE", help=text)
    for flag, default, text in (
        ("--top", 5, "sentences and n-grams of each kind to show"),
        ("--sample", 100, "sentences to judge"),
        ("--min-words", 10, "in the reference of a sentence to judge"),
        ("--max-words", 20, "likewise"),
        ("--seed", 1, "of the sample and its order"),
    ):
        details = f"{text} (default: {default})"
        parser.add_argument(flag, type=int, default=default, metavar="N", help=details)

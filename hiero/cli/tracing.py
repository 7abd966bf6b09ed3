"""Commands that show why a system translates as it does, and the one that serves it."""

import os
import sys
from pathlib import Path
from typing import Any

import hiero
from hiero.base.errors import HieroError, at_line, log
from hiero.base.files import refuse_to_overwrite, write_lines
from hiero.base.lines import Lines, match_lengths
from hiero.base.settings import DecodeSettings
from hiero.cli import decoding, flags
from hiero.cli.flags import Arguments, Parser


def _explanation(
    system: "hiero.Model | hiero.Decoder", sentence: str, glossary: Any, arguments: Arguments
) -> "hiero.Explanation":
    """A chart is worth showing even where it holds no derivation."""
    from hiero.translation.explain.explanation import NoDerivationError

    chart = {"chart": arguments.chart} | (
        {} if arguments.pops is None else {"pops": arguments.pops}
    )
    try:
        return system.explain(sentence, arguments.alternatives, glossary=glossary, **chart)
    except NoDerivationError as error:
        flags.write_lines([error.chart] if error.chart and not arguments.html else [])
        raise


def _explain(arguments: Arguments) -> None:
    """Show the derivation of a sentence's translation, and what its rivals lost on."""
    from hiero.text.trees.streaming import numbered_inputs

    if arguments.html not in (None, "-"):
        refuse_to_overwrite(arguments.html, "an explanation", lambda start: b".hiero {" in start)
    if arguments.pops is not None and not arguments.chart:
        raise HieroError("--pops says how much --chart shows; add --chart")
    words = arguments.sentence
    if arguments.grammar and arguments.model:  # there is no model, so it is the first word
        words, arguments.model = [arguments.model, *words], None
    system = _system(arguments)
    lines = [" ".join(words)] if words else Lines("-")
    name = getattr(lines, "name", "the sentence")
    inputs = numbered_inputs(lines, name, system.takes_trees and not words)
    sentences = [(number, text) for number, text in inputs if words or text.strip()]
    if len(sentences) != 1 and (arguments.html or not sentences):
        raise HieroError(f"give one sentence to explain, not {len(sentences)}")
    languages = system.languages if isinstance(system, hiero.Model) else (None, None)
    glossary = flags.glossary(arguments, languages)
    for number, sentence in sentences:
        with at_line(name, number):
            explanation = _explanation(system, sentence, glossary, arguments)
        if arguments.html in (None, "-"):
            flags.write_lines([explanation.html() if arguments.html else str(explanation)])
        else:
            write_lines(arguments.html, [explanation.html()])


def _system(arguments: Arguments) -> "hiero.Model | hiero.Decoder":
    if bool(arguments.model) == bool(arguments.grammar):
        raise HieroError("give either a model's folder or --grammar")
    if not arguments.model:
        return decoding.open_decoder(arguments)
    given = [name for name in ("lm", "weights", "grammar_format") if getattr(arguments, name)]
    if given := [*given, *flags.given_options(arguments, DecodeSettings)]:
        flag = "--" + given[0].replace("_", "-")
        raise HieroError(f"{flag} goes with --grammar; a model has its own in its model.json")
    return hiero.load(
        arguments.model,
        fast=arguments.fast,
        memory=arguments.uses_memory,
        exact_terms=arguments.exact_terms,
        input_format=arguments.input_format,
        user_features=arguments.user_features,
    )


def _rules(arguments: Arguments) -> None:
    """List the rules for a source phrase, best first. Write a gap as [X], or give a tree."""
    from hiero.translation.explain.terminal import example_lines

    system = _system(arguments)
    found = system.rules(arguments.phrase)
    # A program that reads this gets one line for each rule, unless it asks for more.
    examples = int(sys.stdout.isatty()) if arguments.examples is None else arguments.examples
    if arguments.examples and not isinstance(system, hiero.Model):
        raise HieroError("--examples needs a model; a grammar does not know its corpus")
    if not found:
        log.info("no rule has exactly this source side")
    for score, rule in found[: arguments.limit or None]:
        features = " ".join(f"{name}={value:.4g}" for name, value in rule.features.items() if value)
        flags.write_lines([f"{score:+.3f}  {rule} ||| {features}"])
        if isinstance(system, hiero.Model):
            for example in system.examples(rule, examples):
                flags.write_lines(example_lines(example))


def _force(arguments: Arguments) -> None:
    """Find the best derivation of each reference, or what the grammar cannot reach."""
    from hiero.text.trees.streaming import numbered_inputs
    from hiero.translation.forcing import TooLongError

    files = Lines(arguments.source), Lines(arguments.ref)
    lines, references = map(list, files)
    system, reached = _system(arguments), 0
    sources = numbered_inputs(lines, files[0].name, system.takes_trees)
    match_lengths((files[0].name, [text for _, text in sources]), (files[1].name, references))
    del sources[len(references) :]
    for (number, source), reference in flags.answers(
        zip(sources, references, strict=True), "forcing"
    ):
        try:
            with at_line(files[0].name, number):
                found = system.force(source, reference)
        except TooLongError as error:
            flags.write(f"unreachable ||| {error}\n")
            continue
        if isinstance(found, hiero.Unreachable):
            flags.write(f"unreachable ||| {found}\n")
        else:
            reached += 1
            flags.write(
                f"reachable ||| {found.score:.4f} ||| {decoding.brackets(found.derivation)}\n"
            )
    share = reached / max(len(sources), 1)
    log.info("%d of %d references are reachable (%.1f%%)", reached, len(sources), 100 * share)


def _serve(arguments: Arguments) -> None:
    """Serve models over HTTP, with LibreTranslate's routes and a page to work in."""
    from hiero.translation.model_folder.manifest import read_manifest

    try:
        from hiero.serve import create_app, serve
    except ImportError:
        raise HieroError(
            "serving needs Flask and waitress: pip install 'hiero-mt[serve]'"
        ) from None
    if not 0 <= arguments.port < 1 << 16 or min(arguments.max_bytes, arguments.max_upload) < 1:
        raise HieroError(
            "--port must be from 0 to 65535, and --max-bytes and --max-upload at least 1"
        )
    folder, *others = folders = list(map(Path, arguments.model))
    glossary, *glossaries = (
        flags.glossary(arguments, read_manifest(one).text.languages) for one in folders
    )
    app = create_app(
        folder,
        arguments.max_bytes,
        glossary,
        arguments.fast,
        arguments.learn,
        arguments.user_features,
        arguments.uses_memory,
        arguments.exact_terms,
        others=dict(zip(others, glossaries, strict=True)),
        api_key=os.environ.get("HIERO_API_KEY") if arguments.api_key is None else arguments.api_key,
        origins=arguments.allow_origin,
        jobs=arguments.jobs,
        max_upload=arguments.max_upload,
    )
    serve(app, arguments.host, arguments.port, arguments.resources.thread_count)


def _add_model_or_grammar(parser: Parser) -> None:
    parser.add_argument("model", nargs="?", metavar="MODEL", help="or give --grammar")
    decoding.add_system(parser, required=False)
    parser.set_defaults(fast=False, uses_memory=True, exact_terms=False, input_format="text")


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "explain", _explain, waits=True)
    _add_model_or_grammar(parser)
    flags.add_input_format(parser)
    parser.add_argument("sentence", nargs="*", metavar="SENTENCE", help="default: standard input")
    parser.add_argument("--html", nargs="?", const="-", metavar="FILE", help="write a page instead")
    parser.add_argument("--alternatives", type=int, default=5, metavar="N", help="default: 5")
    parser.add_argument("--chart", action="store_true", help="also show the search, cell by cell")
    parser.add_argument("--pops", type=int, metavar="N", help="to show of each cell (default: 10)")
    flags.add_glossary(parser)
    flags.add_omissions(parser)

    parser = flags.add_command(commands, "rules", _rules)
    _add_model_or_grammar(parser)
    parser.add_argument("phrase", metavar="PHRASE", help='such as "ein [X] mit"')
    parser.add_argument("--limit", type=int, default=20, metavar="N", help="0: all (default: 20)")
    parser.add_argument(
        "--examples",
        type=int,
        metavar="N",
        help="corpus pairs to show for each rule (default: 1 on a terminal, else 0)",
    )

    parser = flags.add_command(commands, "force", _force, waits=True)
    _add_model_or_grammar(parser)
    flags.add_input_format(parser)
    parser.add_argument("--source", default="-", metavar="F", help="default: standard input")
    parser.add_argument("--ref", required=True, help="one reference per line")

    parser = flags.add_command(commands, "serve", _serve)
    parser.add_argument("model", nargs="+", metavar="MODEL", help="one for each language pair")
    parser.add_argument("--host", default="127.0.0.1", help="default: 127.0.0.1, this machine only")
    parser.add_argument("--port", type=int, default=5000, help="0: any free one (default: 5000)")
    parser.add_argument(
        "--max-bytes", type=int, default=65536, metavar="N", help="of a request's text"
    )
    text = "bytes of a file, or of a text that is pasted in the page (default: 20 MB)"
    parser.add_argument("--max-upload", type=int, default=20_000_000, metavar="N", help=text)
    parser.add_argument("--learn", action="store_true", help="let the page and /suggest teach")
    parser.add_argument(
        "--jobs", metavar="DIR", help="where the page keeps work (default: with your data)"
    )
    parser.add_argument(
        "--api-key", metavar="KEY", help="that clients must give (default: $HIERO_API_KEY)"
    )
    text = "a site whose pages may translate, as https://example.org; there may be several"
    parser.add_argument("--allow-origin", action="append", default=[], metavar="URL", help=text)
    flags.add_user_features(parser)
    flags.add_glossary(parser)
    flags.add_omissions(parser)

"""Commands that use a grammar, weights and an LM given as separate files."""

from typing import Any

import hiero
from hiero.base.lines import Lines
from hiero.base.settings import DecodeSettings, Resources
from hiero.cli import flags
from hiero.cli.flags import Arguments, Parser


def add_system(parser: Parser, required: bool = True) -> None:
    parser.add_argument(
        "--grammar", action="append", required=required, help="stored or text; may be repeated"
    )
    parser.add_argument("--lm", help="ARPA file or KenLM binary")
    parser.add_argument(
        "--weights",
        metavar="W",
        help="weights, or a config of Moses, cdec or Joshua (default: starting weights)",
    )
    flags.add_grammar_format(parser)
    flags.add_user_features(parser)
    flags.add_options(parser, DecodeSettings)


def open_decoder(arguments: Arguments) -> "hiero.Decoder":
    return hiero.Decoder(
        arguments.grammar,
        arguments.weights,
        arguments.lm,
        settings=flags.settings_from(arguments, DecodeSettings),
        grammar_format=arguments.grammar_format,
        input_format=arguments.input_format,
        user_features=arguments.user_features,
    )


def brackets(root: "hiero.Derivation") -> str:
    """The output with each rule's label and source span around its words."""
    parts: list[str] = []
    stack: list[hiero.Derivation | str] = [root]
    while stack:
        if isinstance(node := stack.pop(), str):
            parts.append(node)
            continue
        parts.append(f"({node.rule.label}{{{node.start}-{node.end}}}")
        inner = [
            item if isinstance(item, str) else node.children[item.number - 1]
            for item in node.rule.target
        ]
        stack += [")", *inner[::-1]]
    return " ".join(parts)


def _extras(translation: "hiero.Translation", arguments: Arguments) -> list[str]:
    from hiero.text.corpus.links import format_links

    fields = [format_links(translation.alignment)] if arguments.show_alignment else []
    fields += [brackets(translation.derivation)] if arguments.show_derivation else []
    fields += [translation.tree] if arguments.show_tree else []
    fields += [" ".join(translation.source)] if arguments.show_path else []
    return fields


def _decode(arguments: Arguments) -> None:
    """Translate tokenised text from standard input with a grammar."""
    from hiero.translation.output.kbest_text import KBestWriter

    count, translator = flags.kbest_size(arguments), open_decoder(arguments)._translator
    names, weighted = translator.system.features.names, list(translator.weights)
    writer = KBestWriter(names, weighted, arguments.kbest_format)
    shows_more = any(value for name, value in vars(arguments).items() if name.startswith("show_"))
    terms, distinct = (
        translator.glossary(flags.glossary(arguments)),
        not arguments.derivations,
    )
    results = translator.decode_all(Lines("-"), count, terms, None, arguments.resources, distinct)
    for number, kbest in enumerate(flags.answers(results, "decoding")):
        is_list = arguments.kbest is not None
        text = writer.lines(number, kbest) if is_list else translator.finish(kbest) + "\n"
        if shows_more and kbest.searches:
            text = flags.with_fields(text, (_extras(entry, arguments) for entry in kbest))
        flags.write(text)


def register(commands: Any) -> None:
    parser = flags.add_command(commands, "decode", _decode, waits=True)
    add_system(parser)
    flags.add_input_format(parser)
    flags.add_kbest(parser, "list N distinct translations")
    parser.add_argument("--kbest-format", choices=["cdec", "moses"], default="cdec")
    flags.add_glossary(parser)
    parser.add_argument("--show-alignment", action="store_true", help="append the word links")
    parser.add_argument("--show-derivation", action="store_true", help="append the derivation")
    flags.add_show_tree(parser)
    parser.add_argument("--show-path", action="store_true", help="append a lattice's words taken")
    flags.add_options(parser, Resources, ["scheduler"])

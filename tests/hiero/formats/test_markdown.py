import random

import pytest
from markdown_it import MarkdownIt

from hiero.formats.inline import STAND_IN

PAGE = """---
title: "{0}"
layout: page
description: {1}
---
# {2} {{#top}}

> {3}

- [x] {4}

```sh
rm the files
```

<div>Left alone</div>

| {5} | 2 |
|:--|--:|

[the guide]: guide.md "Guide"
[^1]: {6}
"""


def structure(text):
    """What another parser finds in a text, but for its words and their order."""
    found = []
    for block in MarkdownIt("commonmark").enable(["table", "strikethrough"]).parse(text):
        inner = (one for one in block.children or () if one.type not in ("text", "softbreak"))
        codes = [
            (
                one.type,
                one.attrs.get("href", one.attrs.get("src", "")),
                one.content * (one.type != "image"),
            )
            for one in inner
        ]
        found.append(
            (block.type, block.tag, block.content * (block.type != "inline"), sorted(codes))
        )
    return found


def test_only_the_text_changes(rewritten):
    source = [
        "A title",
        "Short",
        "Start",
        "Read [the guide] and\n> run `ls -l`[^1].",
        "A **bold** step",
        "Cell",
        "![A cat](a.png)",
    ]
    target = [
        'Ein \\"Titel\\"',
        '"Kurz: ja"',
        "Anfang",
        "Führe `ls -l`[^1] aus und lies [die Anleitung][the guide].",
        "**Fetter** Schritt",
        "Ja \\| nein",
        "![Eine Katze](a.png)",
    ]
    texts = {
        "A title": 'Ein "Titel"',
        "Short": "Kurz: ja",
        "Start": "Anfang",
        "Read <g1>the guide</g1> and run <g2>{x3}</g2>.": (
            "Führe <g2>{x3}</g2> aus und lies <g1>die Anleitung</g1>."
        ),
        "A <g1>bold</g1> step": "<g1>Fetter</g1> Schritt",
        "Cell": "Ja | nein",
        "<g1>A cat</g1>": "<g1>Eine Katze</g1>",
    }
    assert rewritten("a.md", PAGE.format(*source), texts) == PAGE.format(*target)


@pytest.mark.parametrize("end", ["\n", "\r\n"])
def test_a_wrapped_paragraph_is_translated_whole_and_wrapped_again(rewritten, end):
    words = " ".join(["word"] * 12)
    found = rewritten(
        "a.md", f"1. {words}{end}   {words}{end}", {f"{words} {words}": "Wörter - " * 16 + "aus"}
    )
    lines = found.split(end)
    assert [line[:9] for line in lines] == ["1. Wörter", "   Wörter", "   Wörter", ""]
    assert max(map(len, lines)) <= 66


@pytest.mark.parametrize(
    ("source", "translation", "expected"),
    [
        ("A *b*", "1. <g1>c</g1>", "1\\. *c*"),
        ("2871\\. A.", "2871. B.", "2871\\. B."),
        ("A _b_", "这<g1>是</g1>的", "这 *是* 的"),
        ("A **b**", 'x<g1>"y"</g1>z', 'x **"y"** z'),
        ("A \\* b &amp; c", "d & e * f", "d &amp; e \\* f"),
        ("A [b](c)", "Ja!<g1>d</g1>", "Ja\\![d](c)"),
        ("A `b` `c`", "D {x1}{x2}", "D `b` `c`"),
        ("A <kbd>Tab</kbd> <b>b</b>", "<g2>c</g2> {x1}", "<b>c</b> <kbd>Tab</kbd>"),
    ],
)
def test_a_translation_makes_no_markup_and_breaks_none(rewritten, source, translation, expected):
    assert rewritten("a.md", source, lambda _: translation) == expected


@pytest.mark.parametrize("seed", range(20))
def test_any_signs_in_a_translation_leave_the_structure_as_it_is(rewritten, seed):
    rng = random.Random(seed)
    source = "# A *b*\n\n> - C **d** e [f](g) h `i`\n>   j ~~k~~\n\n| l _m_ |\n|---|\n"

    def noisy(text):
        signs = [*"*_`[]<>#-+!|~&\\()", " ", "1.", "x", "&amp;", "<b>"]
        parts = STAND_IN.split(text)
        parts[::2] = ["y" + "".join(rng.choices(signs, k=4)) + "y" for _ in parts[::2]]
        return rng.choice(["", "- ", "# ", "> ", "1. "]) + "".join(parts)

    assert structure(rewritten("a.md", source, noisy)) == structure(source)

import pytest

import hiero

BOOK = """\\id RUT Some Bible
\\h {}
\\c 1
\\r (Judges 2)
\\p
\\v 1 {}
\\q1
\\v 2 {}
\\q1 {}
"""


def test_markers_numbers_and_references_stay(rewritten):
    note = "\\f + \\fr 1:1 \\ft {}\\xt Mark 2\\xt*\\f*".format
    source = BOOK.format(
        "Ruth",
        f'The land{note("Or earth")} was \\add not\\add* \\w dry|strong="H1"\\w*.',
        "Where you go,\n\\q2 I will go.",
        "Amen.",
    )
    texts = {
        "Ruth": "Rut",
        "The <g1>land</g1> was <g2>not</g2> <g3>dry</g3>.": (
            "<g3>Dürr</g3> war das <g1>Land</g1> <g2>nicht</g2>."
        ),
        "Where you go, I will go.": "Wo du hingehst, da gehe ich hin.",
        "Amen.": "So sei es.",
        "Or <g1>earth</g1>": "Oder <g1>Erde</g1>",
    }

    assert rewritten("a.usfm", source, texts) == BOOK.format(
        "Rut",
        f'\\w Dürr|strong="H1"\\w* war das Land{note("Oder Erde")} \\add nicht\\add*.',
        "Wo du hingehst,\n\\q2 da gehe ich hin.",
        "So sei es.",
    )


def test_a_note_without_an_end_is_named(rewritten):
    with pytest.raises(hiero.HieroError, match="line 3: this note has no end"):
        rewritten("a.usfm", "\\id RUT\n\\c 1\n\\v 1 A\\f + \\ft b\n\\v 2 c\n", str.upper)

"""The strings of apps, in JSON and for Android."""

import json

import pytest

import hiero

RUSSIAN = ("en", "ru")


def resources(*lines):
    head = '<?xml version="1.0" encoding="utf-8"?>\n<resources>\n'
    return head + "".join(f"    {line}\n" for line in lines) + "</resources>\n"


def test_json_keeps_keys_order_escapes_and_layout(rewritten):
    text = '{{ "b" : ["{}", 1.50, null],\r\n\t'
    text += '"a": {{"x": "{}"}}, "@a": {{"description": "A note"}},"@@locale": "{}"}}'
    source = text.format("Caf\\u00e9 \\/ bar", 'One \\"day\\" | {n} days', "en")
    texts = {"Café / bar": "Bär / Café", 'One "day"': 'Ein "Tag"', "{n} days": "{n} Tage"}
    expected = text.format("B\\u00e4r \\/ Caf\\u00e9", 'Ein \\"Tag\\" | {n} Tage', "de")
    assert rewritten("a.json", source, texts) == expected


def test_only_the_message_of_a_browser_extension_is_translated(rewritten):
    entry = {"message": "hi", "description": "a note", "placeholders": {"p": {"content": "x"}}}
    found = rewritten("messages.json", json.dumps({"k": entry}), str.upper)
    assert json.loads(found) == {"k": entry | {"message": "HI"}}


@pytest.mark.parametrize(
    ("source", "language", "expected"),
    [
        (
            {"n_one": "a file", "n_other": "{{n}} files", "kind_other": "misc"},
            "ru",
            {
                **dict.fromkeys(["n_one", "n_few", "n_many", "n_other"], "{{n}} files"),
                "kind_other": "misc",
            },
        ),
        (
            {"n": {"zero": "none", "one": "a file", "other": "files"}},
            "ja",
            {"n": {"zero": "none", "other": "files"}},
        ),
        (
            {"n": "{n, plural, =0 {no} one {# day} other {# days}}!"},
            "cs",
            {"n": "{n, plural, =0 {no} one {# day} few {# days} many {# days} other {# days}}!"},
        ),
        ({"one": "first", "other": "rest", "all": "all"}, "ja", None),
        ({"n_one": "a file", "n_other": "files"}, None, None),
    ],
)
def test_json_plurals_get_the_target_languages_categories(rewritten, source, language, expected):
    found = rewritten("a.json", json.dumps(source, indent=2), str, ("en", language))
    assert found == json.dumps(expected or source, indent=2)


def test_an_existing_json_translation_gets_only_what_it_lacks(rewritten):
    source = {"new": "a", "kept": "b", "group": {"empty": "c", "list": ["d", "e"]}, "last": "f"}
    old = {"kept": "mine", "own": "extra", "group": {"empty": "", "list": ["mine"]}}
    expected = {"new": "A", **old, "group": {"empty": "C", "list": ["mine", "E"]}, "last": "F"}
    texts = [json.dumps(one, indent=4) for one in (source, old, expected)]
    assert rewritten("a.json", texts[0], str.upper, existing=texts[1]) == texts[2]


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('{\n"a": "b",\n}', r"line [23]: this is not valid JSON"),
        ("[" * 5000, "nests over"),
        ("", "not valid JSON"),
    ],
    ids=["comma", "deep", "empty"],
)
def test_broken_json(rewritten, text, cause):
    with pytest.raises(hiero.HieroError, match=cause):
        rewritten("a.json", text, str.upper)


def test_android_strings(rewritten):
    page = resources(
        "<!-- A comment -->",
        "<string name='a' >{}</string>",
        '<string name="b" translatable="false">Brand</string>',
        '<string name="c">@string/a</string><string name="d"/><color name="e">red</color>',
        '<string-array name="f"><item>{}</item><item>{}</item></string-array>',
        '<string name="g"><![CDATA[{}]]></string>',
    )
    name = '<xliff:g xmlns:xliff="x" id="n">Bob</xliff:g>'
    source = page.format(
        f"Don\\'t\n  <b>call</b> {name}",
        '"Two  spaces"',
        "R &amp; D\\nnow",
        "<i>Hot</i> &amp; cold",
    )
    texts = {
        "Don't <g1>call</g1> {x2}": 'N\'<g1>appelle</g1> pas "{x2}"',
        "Two  spaces": "@deux  espaces ",
        "R & D\nnow": "R & D <\nlà",
        "<g1>Hot</g1> &amp; cold": "<g1>Chaud</g1> &amp; l'eau",
    }
    assert rewritten("strings.xml", source, texts) == page.format(
        f'N\\\'<b>appelle</b> pas \\"{name}\\"',
        "\\@deux \\u0020espaces\\u0020",
        "R &amp; D &lt;\\nlà",
        "<i>Chaud</i> &amp; l\\'eau",
    )


def plural(**forms):
    items = (f'    <item quantity="{name}">{text}</item>' for name, text in forms.items())
    return '<plurals name="p">', *items, "</plurals>"


def test_android_plurals_get_the_target_languages_categories(rewritten):
    source = resources(*plural(one="%d day", other="%d days"))
    expected = resources(*plural(one="%D DAY", few="%D DAYS", many="%D DAYS", other="%D DAYS"))
    assert rewritten("strings.xml", source, str.upper, RUSSIAN) == expected
    assert rewritten("strings.xml", source, str, ("en", "zh")) == resources(
        *plural(other="%d days")
    )


def test_an_existing_android_translation_gets_only_what_it_lacks(rewritten):
    string = '<string name="{}">{}</string>'.format
    brand = '<string name="z" translatable="false">Brand</string>'
    source = resources(
        string("a", "one"), brand, string("b", "two"), *plural(one="%d x", other="%d y")
    )
    old = resources(
        "<!-- mine -->", string("a", "раз"), *plural(one="1", other="2"), string("own", "моё")
    )
    assert rewritten("strings.xml", source, str.upper, RUSSIAN, old) == resources(
        "<!-- mine -->",
        string("a", "раз"),
        string("b", "TWO"),
        *plural(one="1", few="%D Y", many="%D Y", other="2"),
        string("own", "моё"),
    )

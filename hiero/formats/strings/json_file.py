"""An app's strings in JSON: flat or nested, as for i18next, Vue, Flutter and browser extensions."""

import json
import re
from collections.abc import Iterator, Sequence
from functools import partial

from hiero.base.lines import Lines
from hiero.formats.inline import Pieces, text_of
from hiero.formats.passages import Filling, Passage, has_words
from hiero.formats.strings.entries import (
    CATEGORIES,
    form_of,
    merged,
    sources_of,
    with_icu_categories,
)
from hiero.formats.strings.json_nodes import Member, Value, parse_json
from hiero.formats.template import Part, Slot, Template
from hiero.text.segments.matches import Context

_PLURAL_KEY = re.compile(rf"(.*(?<!_ordinal)_|)({'|'.join(CATEGORIES)})", re.S)
_ESCAPE = re.compile(r"\\u[dD][89abAB]..\\u....|\\u....|\\.")
_MESSAGES = ("message", "defaultMessage")  # beside one of these, other members are notes on it
_NOTES = {"description", "placeholders", "id", "comment", "context", "meaning", *_MESSAGES}
_CHOICES = re.compile(r"( \| )")  # between the plural forms of Vue and Laravel

Path = tuple[str | int, ...]


def _plural_key(member: Member) -> tuple[str, str] | None:
    """Split a key such as `file_one`, or a bare `one`, into a stem and a category."""
    found = _PLURAL_KEY.fullmatch(str(member.key))
    return (found[1], found[2]) if found and member.value.text is not None else None


def _plurals(members: Sequence[Member]) -> dict[str, dict[str, Member]]:
    """Group the members that are a plural's forms, by their stems and categories."""
    groups: dict[str, dict[str, Member]] = {}
    for member in members:
        if key := _plural_key(member):
            groups.setdefault(key[0], {})[key[1]] = member
    # A lone `gender_other` is no plural, nor is `other` in a list of choices.
    if len(groups.get("", ())) < len(members):
        groups.pop("", None)
    return {stem: own for stem, own in groups.items() if "other" in own and len(own) > 1}


def _is_text(member: Member, siblings: set[str | int]) -> bool:
    is_message = siblings <= _NOTES and not siblings.isdisjoint(_MESSAGES)
    is_note = str(member.key).startswith(("@", "$schema")) and " " not in str(member.key)
    return member.key in _MESSAGES if is_message else not is_note


def _whole(value: Value) -> Iterator[str]:
    yield value.typed
    for place, member in enumerate(value.members):
        yield "," * bool(place) + member.before + member.head
        yield from _whole(member.value)
        yield member.after
    yield value.closing


class JsonStrings(Template):
    def __init__(self, file: Lines, filling: Filling) -> None:
        text, self._language = "".join(file.texts()), filling.languages[1]
        before, source, after = parse_json(file.name, text)
        old = None
        if filling.existing:
            text = "".join(filling.existing.texts())
            before, old, after = parse_json(filling.existing.name, text)
        self._is_ascii = text.isascii() and bool(re.search(r"\\u(?!00[0-7])", text))
        super().__init__(
            filling.existing or file, [before, *self._filled_in(source, old, ()), after]
        )

    def _with_categories(self, members: Sequence[Member]) -> Iterator[tuple[Member, str]]:
        """Give each plural the target language's forms. Yields members with their categories."""
        plurals = _plurals(members)
        for member in members:
            stem = (_plural_key(member) or ("?", ""))[0]
            if not (forms := plurals.get(stem)) or not _plural_key(member):
                yield member, ""
            elif member is next(iter(forms.values())):
                texts = {category: one.value.text or "" for category, one in forms.items()}
                sources = {"zero": "zero"} if "zero" in forms else {}  # it serves any language
                sources |= sources_of(texts, self._language)
                is_same = sources == {one: one for one in forms}
                for category in forms if is_same else sources:
                    yield forms[sources[category]].renamed(stem + category), category

    def _write(self, typed: str, pieces: Pieces) -> str:
        """Write a string's inside, with the letters that its source escapes escaped alike."""
        escapes = {json.loads(f'"{one}"'): one for one in _ESCAPE.findall(typed)}
        return "".join(
            escapes.get(letter) or json.dumps(letter, ensure_ascii=self._is_ascii)[1:-1]
            for letter in text_of(pieces)
        )

    def _string(self, value: Value, path: Path, category: str) -> Iterator[Part]:
        name = ".".join(map(str, path)).removesuffix(category)
        context = Context(name, form_of(category, self._language))
        yield '"'
        for place, typed in enumerate(_CHOICES.split(value.typed[1:-1])):
            text = json.loads(f'"{typed}"')
            source, write = with_icu_categories(text, self._language), partial(self._write, typed)
            passage = Passage(value.line, source, None, context, ((name, place), category))
            own = Slot(passage, write, typed if source == text else None)
            yield own if has_words(text) else typed
        yield '"'

    def _members(self, source: Value, old: Value | None, path: Path) -> Iterator[Part]:
        wanted = list(self._with_categories(source.members))
        categories = {member.key: category for member, category in wanted}
        keys, had = set(categories), old.members if old else ()
        pairs = merged([(one.key, one) for one, _ in wanted], [(one.key, one) for one in had])
        like = had or source.members  # whose spaces each member gets, if it is new in its place
        for place, (new, kept) in enumerate(pairs):
            member = kept or new
            assert member
            is_in_place = bool(kept or not had) and (member.key == like[0].key) == (place == 0)
            before = member.before if is_in_place else like[min(place, len(like) - 1, 1)].before
            yield "," * bool(place) + before + member.head
            if member.key == "@@locale" and self._language and not kept:
                yield json.dumps(self._language.replace("-", "_"))
            elif new and _is_text(new, keys):
                own = *path, new.key
                yield from self._filled_in(new.value, kept and kept.value, own, categories[new.key])
            else:
                yield from _whole(member.value)
            yield member.after
        yield (old if old and had else source).closing

    def _filled_in(
        self, source: Value, old: Value | None, path: Path, category: str = ""
    ) -> Iterator[Part]:
        old = None if old and old.typed in ('""', "null") else old
        if source.closing and (not old or old.typed == source.typed):
            yield source.typed
            yield from self._members(source, old, path)
        elif old or source.text is None:
            self.kept += bool(old and old.text)
            yield from _whole(old or source)
        else:
            yield from self._string(source, path, category)

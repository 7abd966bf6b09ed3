"""The properties of runs and paragraphs: which ones tell runs apart, and those of a language."""

import regex

from hiero.formats.xml_files import Element, child, local_name, new_element
from hiero.text.languages import (
    LanguagePair,
    is_east_asian,
    is_right_to_left,
    same_language,
)

# Word refuses properties out of their order. Each of these goes before those that are listed.
_LAST_OF_RUN = "lang eastAsianLayout specVanish oMath rPrChange"
_LATER = {
    "lang": _LAST_OF_RUN,
    "rtl": f"cs em {_LAST_OF_RUN}",
    "bidi": """adjustRightInd snapToGrid spacing ind contextualSpacing mirrorIndents suppressOverlap
        jc textDirection textAlignment textboxTightWrap outlineLvl divId cnfStyle rPr sectPr
        pPrChange""",
}
_TWINS = {"b": "bCs", "i": "iCs", "sz": "szCs"}  # the second counts for complex scripts
_UNSEEN = frozenset(["lang", "noProof", "rPrChange", "rtl", "cs", *_TWINS.values()])
_COMPLEX = regex.compile(r"[\u0590-\u109f\u1780-\u17ff]")  # from Hebrew to Myanmar, and Khmer
_RIGHT_TO_LEFT = regex.compile(r"[\p{Bidi_Class=R}\p{Bidi_Class=AL}]")

Look = frozenset[tuple[object, ...]]


def attribute(element: Element, name: str) -> str:
    """Name an attribute in an element's own namespace, which differs in Strict files."""
    return str(element.tag).removesuffix(local_name(element)) + name


def value_of(element: Element | None, name: str = "val") -> str:
    return "" if element is None else element.get(attribute(element, name), "")


def look_of(properties: Element | None) -> Look:
    """Sum up what a reader sees of a run's properties. Revisions and spelling checks are not."""
    found = []
    for one in () if properties is None else properties:
        values = [pair for pair in one.attrib.items() if not str(pair[0]).endswith("}hint")]
        if local_name(one) not in _UNSEEN and (values or local_name(one) != "rFonts"):
            found.append((one.tag, *sorted(values)))
    return frozenset(found)


def _part(parent: Element, name: str, is_first: bool = False) -> Element:
    """Find a child, or add it in its place."""
    if (found := child(parent, name)) is None:
        later = _LATER.get(name, "").split()
        places = (at for at, one in enumerate(parent) if is_first or local_name(one) in later)
        parent.insert(next(places, len(parent)), found := new_element(parent, name))
    return found


def _switch(owner: Element, properties: str, name: str, is_on: bool) -> None:
    if is_on:
        _part(_part(owner, properties, is_first=True), name).attrib.clear()
    elif (found := owner.find(f"{{*}}{properties}/{{*}}{name}")) is not None:
        found.getparent().remove(found)  # type: ignore[union-attr]


def suit_run(run: Element, text: str) -> None:
    """Give a run what Word needs to show the script of its new text."""
    _switch(run, "rPr", "rtl", bool(_RIGHT_TO_LEFT.search(text)))
    _switch(run, "rPr", "cs", False)
    for one in run.findall("{*}rPr/*") if _COMPLEX.search(text) else ():
        twin = _TWINS.get(local_name(one))
        if twin and run.find(f"{{*}}rPr/{{*}}{twin}") is None:
            one.addnext(added := new_element(one, twin))
            added.attrib.update(dict(one.attrib))


def suit_paragraph(paragraph: Element, language: str | None) -> None:
    if language:
        _switch(paragraph, "pPr", "bidi", is_right_to_left(language))


def _name_language(element: Element, language: str) -> None:
    element.set(attribute(element, "val"), language)
    if is_east_asian(language):
        element.set(attribute(element, "eastAsia"), language)
    elif is_right_to_left(language) or same_language(value_of(element, "bidi"), language):
        element.set(attribute(element, "bidi"), language)


def default_language(styles: Element) -> str:
    return value_of(styles.find("{*}docDefaults/{*}rPrDefault/{*}rPr/{*}lang"))


def set_default_language(styles: Element, language: str) -> None:
    defaults = styles
    for name in ("docDefaults", "rPrDefault", "rPr"):
        defaults = _part(defaults, name, is_first=True)
    _name_language(_part(defaults, "lang"), language)


def set_language(root: Element, languages: LanguagePair) -> None:
    """Name the target language wherever a part names the source's, or any if that is not known."""
    source, target = languages
    for element in root.iter("{*}lang") if target else ():
        if target and (not source or same_language(value_of(element), source)):
            _name_language(element, target)

"""A Word file: the paragraphs of its body, text boxes, headers, footers, notes and comments."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from hiero.base.foreign_formats import DOCX
from hiero.base.lines import NOT_XML, Lines
from hiero.formats.archives import Archive
from hiero.formats.docx import properties
from hiero.formats.docx.paragraphs import Fields, Paragraph
from hiero.formats.inline import text_of
from hiero.formats.passages import Document, Filling, Passage, PassageTranslation, has_words
from hiero.formats.xml_files import Element, local_name, new_element
from hiero.text.languages import normal_code

_STORIES = ("footnotes", "endnotes", "comments", "header", "footer")
_OWN_FIELDS = ("{*}txbxContent", "{*}footnote", "{*}endnote", "{*}comment")


def _paragraphs(root: Element) -> Iterator[Paragraph]:
    fields: dict[Element, Fields] = defaultdict(Fields)
    for element in root.iter(new_element(root, "p").tag):
        if next(element.iterancestors("{*}del", "{*}moveFrom"), None) is None:
            yield Paragraph(element, fields[next(element.iterancestors(*_OWN_FIELDS), root)])


def _landmark(paragraph: Element) -> str:
    """Name a paragraph's kind. The names of styles are translated, but not their numbers."""
    style, parent = properties.value_of(paragraph.find("{*}pPr/{*}pStyle")), paragraph.getparent()
    if paragraph.find("{*}pPr/{*}numPr") is not None:
        return "Item"
    return f"H{style[-1]}" if style[-1:].isdigit() else "" if parent is None else local_name(parent)


class WordFile(Document):
    unit = "paragraph"

    def __init__(self, file: Lines, filling: Filling) -> None:
        archive = self._archive = Archive(file, DOCX)
        main, self._asked = archive.main_part(), filling.languages
        if local_name(archive.edit(main)) != "document":
            raise archive.damaged()
        related = sorted(set(archive.related(main).values()))
        stories = (part for kind in _STORIES for own, part in related if own == kind)
        self._roots = list(map(archive.edit, [main, *stories]))
        self._styles = [archive.edit(part) for kind, part in related if kind == "styles"]
        named = next(map(properties.default_language, self._styles), None)
        self._source_language = filling.languages[0] or normal_code(named)
        found = enumerate((one for root in self._roots for one in _paragraphs(root)), 1)
        numbered = [(at, one) for at, one in found if has_words(one.pieces)]
        self._paragraphs = [one for _, one in numbered]
        pictures = (one for root in self._roots for one in root.iter("{*}docPr"))
        self._pictures = [one for one in pictures if has_words(one.get("descr", ""))]
        self.passages = [
            *(Passage(at, one.pieces, landmark=_landmark(one.element)) for at, one in numbered),
            *(Passage(0, one.get("descr", ""), landmark="Image") for one in self._pictures),
        ]

    def filled(self, translations: Sequence[PassageTranslation]) -> bytes:
        language = normal_code(self._asked[1])
        for paragraph, translation in zip(self._paragraphs, translations, strict=False):
            if not translation.is_unchanged:
                paragraph.write(translation.pieces)
                properties.suit_paragraph(paragraph.element, language)
        for picture, one in zip(self._pictures, translations[len(self._paragraphs) :], strict=True):
            picture.set("descr", NOT_XML.sub("", text_of(one.pieces)))
        if language and not all(one.is_unchanged for one in translations):
            for root in (*self._roots, *self._styles):
                properties.set_language(root, (self._source_language, language))
            for styles in self._styles:
                properties.set_default_language(styles, language)
        return self._archive.saved()

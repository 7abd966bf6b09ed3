"""The text of an Android string: XML, and on top of that Android's own quotes and escapes."""

import html
import re
from collections.abc import Iterator
from typing import NamedTuple

from hiero.formats.inline import Code, Pieces, as_pieces, tag_code, typed

_STYLES = "a|b|i|u|p|br|font|big|small|tt|li|ul|ol|em|strong|sub|sup|span|div|h[1-6]"
_TOKEN = re.compile(
    rf"""(?P<whole><xliff:g\b.*?</xliff:g>|<!\[CDATA\[.*?\]\]>|&(?!(?:lt|gt|amp|quot|apos);)\w+;)
    | (?P<comment><!--.*?-->)
    | (?P<tag></?(?P<name>[A-Za-z][\w:.-]*)(?:"[^"]*"|'[^']*'|[^<>"'])*>
        | &lt;/?(?P<style>{_STYLES})(?:[\s/](?:(?!&lt;)[^<>]){{0,2000}}?)?(?:&gt;|>))
    | \\(?P<escape>u[0-9a-fA-F]{{4}}|&\w+;|.)
    | (?P<quote>"|&quot;) | (?P<space>[ \t\r\n]+) | &\#?\w+; | [^\\"<& \t\r\n]+ | .""",
    re.X | re.S,
)
_CDATA = re.compile(r"(\s*<!\[CDATA\[)((?:(?!\]\]>).)*)(\]\]>\s*)", re.S)
_ESCAPES = {"n": "\n", "t": "\t"}
_ESCAPED = str.maketrans({"\\": r"\\", "'": r"\'", '"': r"\"", "\n": r"\n", "\t": r"\t"})
# Spaces that Android would drop or fold, and letters that XML lacks or that no one can see.
_SPELT_OUT = re.compile(r"\A | \Z|(?<= ) |[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


def _escaped_letter(escape: str) -> str:
    is_number = len(escape) == 5 and escape[0] == "u"
    return chr(int(escape[1:], 16)) if is_number else _ESCAPES.get(escape, html.unescape(escape))


class AndroidText(NamedTuple):
    """An element's content: what is translated, and the space or the CDATA marks around it."""

    before: str
    typed: str
    after: str

    @classmethod
    def of(cls, content: str) -> "AndroidText":
        if found := _CDATA.fullmatch(content):
            inner = cls.of(found[2])
            return cls(found[1] + inner.before, inner.typed, inner.after + found[3])
        core = content.strip(" \t\r\n")
        start = content.index(core)
        return cls(content[:start], core, content[start + len(core) :])

    def _read(self) -> Iterator[str | Code]:
        is_quoted, is_cdata = False, "CDATA" in self.before
        for token in _TOKEN.finditer(self.typed):
            if token["whole"] or token["comment"]:
                yield Code("single" if token["whole"] else "mark", token[0], token[0])
            elif token["tag"]:
                yield tag_code(token[0], token["name"] or token["style"])
            elif token["escape"]:
                yield _escaped_letter(token["escape"])
            elif token["quote"]:
                is_quoted = not is_quoted
            elif token["space"]:
                yield token[0] if is_quoted else " "
            else:
                yield token[0] if is_cdata else html.unescape(token[0])

    @property
    def pieces(self) -> Pieces:
        if re.fullmatch(r"[@?][\w:.+*]+(/[\w.]+)?", self.typed):  # it refers to another resource
            return []
        return [
            one.encode("utf-16", "surrogatepass").decode("utf-16", "replace")
            if isinstance(one, str)
            else one
            for one in as_pieces(self._read())
        ]

    def _escaped(self, text: str) -> str:
        text = text.translate(_ESCAPED)
        if "CDATA" in self.before:
            return text.replace("]]>", r"]]\u003e")
        text = text.replace("&", "&amp;").replace("<", "&lt;").replace("]]>", "]]&gt;")
        return text.replace(">", "&gt;") if "&gt;" in self.typed else text

    def write(self, pieces: Pieces) -> str:
        text = re.sub(r"\A(?=[@?])", r"\\", typed(as_pieces(pieces), self._escaped))
        parts = re.split(r"(<[^<>]*>)", text)  # spaces within a tag are XML's
        last = len(parts) - 1
        for place in range(0, len(parts), 2):
            start, end = "x" * (place > 0), "x" * (place < last)  # only the text's own ends count
            spelt = _SPELT_OUT.sub(lambda one: f"\\u{ord(one[0]):04x}", start + parts[place] + end)
            parts[place] = spelt[len(start) : len(spelt) - len(end)]
        return "".join(parts)

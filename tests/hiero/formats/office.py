"""Small Word and OpenDocument files, and what other libraries see in them."""

import io
import zipfile

from lxml import etree

W = "http://schemas.openxmlformats.org/wordprocessingml/2006/main"
RELATIONS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_PACKAGE = "http://schemas.openxmlformats.org/package/2006"
_TYPE = "application/vnd.openxmlformats-officedocument.wordprocessingml"
_ODF = " ".join(
    f'xmlns:{prefix}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"'
    for prefix, name in [
        *((name, name) for name in ("office", "text", "style")),
        ("fo", "xsl-fo-compatible"),
    ]
)


def zipped(parts):
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w") as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return data.getvalue()


def parts_of(data):
    """An archive's parts in their order, with XML in its canonical form."""
    archive = zipfile.ZipFile(io.BytesIO(data))
    parts = ((name, archive.read(name)) for name in archive.namelist())
    return {
        name: etree.tostring(etree.fromstring(part), method="c14n").decode()
        if part.startswith(b"<")
        else part
        for name, part in parts
    }


def _relations(targets):
    rows = (
        f'<Relationship Id="r{at}" Type="{RELATIONS}/{kind}" Target="{target}"/>'
        for at, (kind, target) in enumerate(targets.items())
    )
    return f'<Relationships xmlns="{_PACKAGE}/relationships">{"".join(rows)}</Relationships>'


def run(text, properties=""):
    properties = f"<w:rPr>{properties}</w:rPr>" * bool(properties)
    return f'<w:r>{properties}<w:t xml:space="preserve">{text}</w:t></w:r>'


def field(instruction, result):
    marks = (
        f'<w:r><w:fldChar w:fldCharType="{kind}"/></w:r>' for kind in ("begin", "separate", "end")
    )
    code = f"<w:r><w:instrText>{instruction}</w:instrText></w:r>"
    return next(marks) + code + next(marks) + result + next(marks)


def docx(*paragraphs, **others):
    """`others` are the contents of more parts, such as footnotes."""
    body = "".join(f"<w:p>{one}</w:p>" for one in paragraphs)
    contents = {"document": f"<w:body>{body}</w:body>", "styles": ""} | others
    types = "".join(
        f'<Override PartName="/word/{name}.xml" '
        f'ContentType="{_TYPE}.{name}{".main" * (name == "document")}+xml"/>'
        for name in contents
    )
    default = "application/vnd.openxmlformats-package.relationships+xml"
    return zipped(
        {
            "[Content_Types].xml": f'<Types xmlns="{_PACKAGE}/content-types">'
            f'<Default Extension="rels" ContentType="{default}"/>{types}</Types>',
            "_rels/.rels": _relations({"officeDocument": "word/document.xml"}),
            "word/_rels/document.xml.rels": _relations(
                {name: f"{name}.xml" for name in [*contents][1:]}
            ),
        }
        | {
            f"word/{name}.xml": f'<w:{name} xmlns:w="{W}">{content}</w:{name}>'
            for name, content in contents.items()
        }
    )


def odt(body, styles="", manifest=""):
    return zipped(
        {
            "mimetype": "application/vnd.oasis.opendocument.text",
            "content.xml": f"<office:document-content {_ODF}>"
            f"<office:automatic-styles>{styles}</office:automatic-styles>"
            f"<office:body><office:text>{body}</office:text></office:body>"
            "</office:document-content>",
            "styles.xml": f"<office:document-styles {_ODF}><office:styles/>"
            "</office:document-styles>",
            "META-INF/manifest.xml": f"<manifest>{manifest}</manifest>",
        }
    )

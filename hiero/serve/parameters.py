"""What a request says, checked. A fault is answered with a 4xx status."""

import re
from collections.abc import Mapping
from typing import Any, NamedTuple, TypeVar

import flask
from werkzeug.exceptions import BadRequest, RequestEntityTooLarge

from hiero.base.lines import compression_of

_MOST_ALTERNATIVES = 100
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")
_ESCAPED, _OTHER_FIELDS = 6, 1 << 14  # bytes: of one byte of text in JSON; and of all else
Value = TypeVar("Value")


class Limits(NamedTuple):
    text: int  # bytes of UTF-8 to translate in one request
    upload: int  # bytes of a file, or of a text that becomes a job

    @property
    def request(self) -> int:
        """The bytes of a request that keeps to the limit on text, however that is escaped."""
        return _ESCAPED * self.text + _OTHER_FIELDS

    @property
    def upload_request(self) -> int:
        return self.upload + _OTHER_FIELDS


def limits() -> Limits:
    found: Limits = flask.current_app.config["LIMITS"]
    return found


def too_much_text() -> RequestEntityTooLarge:
    return RequestEntityTooLarge(f"a request may have at most {limits().text} bytes of text")


def request_parameters() -> Mapping[str, Any]:
    try:
        if not flask.request.is_json:
            flask.request.get_data(parse_form_data=True)  # enforces the size limit for any type
            return flask.request.values
        body = flask.request.get_json(silent=True)
    except RequestEntityTooLarge:
        raise too_much_text() from None
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise BadRequest("the body must be a JSON object")
    return body


def field(parameters: Mapping[str, Any], name: str, kind: type[Value]) -> Value:
    if type(value := parameters.get(name)) is not kind or _NOT_TEXT.search(str(value)):
        raise BadRequest(f"{name} must be {'valid text' if kind is str else 'a whole number'}")
    if isinstance(value, int) and abs(value) >= 2**53:
        raise BadRequest(f"{name} is too large")
    return value


def languages(parameters: Mapping[str, Any]) -> tuple[str | None, str | None]:
    """Read `source` and `target`. One that is left out stands for any."""
    for name in ("source", "target"):
        if not (isinstance(code := parameters.get(name, ""), str) and len(code) < 40):
            raise BadRequest(f"{name} {code!r:.40} is not supported; give a language's code")
    return parameters.get("source"), parameters.get("target")


def texts(parameters: Mapping[str, Any]) -> list[str]:
    query = parameters.get("q")
    found: list[Any] = query if isinstance(query, list) else [query]
    if not all(isinstance(text, str) for text in found):
        raise BadRequest("q must be the text to translate, or a list of texts")
    if any(map(_NOT_TEXT.search, found)):
        raise BadRequest("q must be valid Unicode text without NUL")
    if sum(len(text.encode()) for text in found) > limits().text:
        raise too_much_text()
    return found


def is_html(parameters: Mapping[str, Any]) -> bool:
    if (kind := parameters.get("format") or "text") not in ("text", "html"):
        raise BadRequest("format must be 'text' or 'html'")
    return kind == "html"


def alternatives(parameters: Mapping[str, Any]) -> int:
    count = str(parameters.get("alternatives") or 0)
    if not re.fullmatch(r"-?[0-9]{1,9}", count) or int(count) > _MOST_ALTERNATIVES:
        raise BadRequest(f"alternatives must be a whole number, at most {_MOST_ALTERNATIVES}")
    return max(int(count), 0)


class Upload(NamedTuple):
    name: str  # without folders
    data: bytes
    form: Mapping[str, str]


def upload() -> Upload:
    """Read a form with a `file`. Call this before anything else reads the request's body."""
    request, most = flask.request, limits().upload
    request.max_content_length = limits().upload_request
    too_large = RequestEntityTooLarge(
        f"a file or a pasted text may have at most {most:,} bytes; --max-upload sets that"
    )
    try:
        file = request.files.get("file")
    except RequestEntityTooLarge:
        raise too_large from None
    name = (
        "".join(filter(str.isprintable, re.split(r"[/\\]", file.filename or "")[-1]))[-200:]
        if file
        else ""
    )
    if not (file and name):
        raise BadRequest("file must be a file with a name, in a multipart form")
    if len(data := file.read()) > most:
        raise too_large
    if compression_of(data):  # it could unpack to any size
        raise BadRequest(f"{name} is compressed; unpack it first")
    return Upload(name, data, request.form)

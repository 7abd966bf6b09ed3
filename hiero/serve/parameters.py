"""What a request says, checked. A fault is answered with a 4xx status."""

import ipaddress
import re
from collections.abc import Mapping
from typing import Any
from urllib.parse import urlsplit

import flask
from werkzeug.exceptions import BadRequest, Forbidden

from hiero.text.languages import LanguagePair, same_language

UNDETERMINED = "und"  # ISO 639's code for a language that is not known
_MOST_ALTERNATIVES = 100
_NOT_TEXT = re.compile("[\0\ud800-\udfff]")


def request_parameters() -> Mapping[str, Any]:
    if not flask.request.is_json:
        flask.request.get_data(parse_form_data=True)  # enforces the size limit for any type
        return flask.request.values
    try:
        body = flask.request.get_json(silent=True)
    except RecursionError:
        body = None
    if not isinstance(body, dict):
        raise BadRequest("the body must be a JSON object")
    return body


def check_languages(parameters: Mapping[str, Any], languages: LanguagePair) -> None:
    """Any region of a language will do; and any language, where the model does not know its own."""
    for name, served in zip(("source", "target"), languages, strict=True):
        asked = parameters.get(name, served or UNDETERMINED)
        if isinstance(asked, str) and len(asked) < 40:
            is_open = not served or (name == "source" and asked.lower() == "auto")
            if is_open or asked == served or same_language(asked, served):
                continue
        pair = " to ".join(code or UNDETERMINED for code in languages)
        raise BadRequest(f"{name} {asked!r:.40} is not supported; this model translates {pair}")


def texts(parameters: Mapping[str, Any]) -> list[str]:
    query = parameters.get("q")
    found: list[Any] = query if isinstance(query, list) else [query]
    if not all(isinstance(text, str) for text in found):
        raise BadRequest("q must be the text to translate, or a list of texts")
    if any(map(_NOT_TEXT.search, found)):
        raise BadRequest("q must be valid Unicode text without NUL")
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


def _is_fixed_name(host: str) -> bool:
    """Whether no other site can make this name point here."""
    try:
        return host == "localhost" or bool(ipaddress.ip_address(host))
    except ValueError:
        return False


def refuse_other_sites() -> None:
    """Browsers tell which page sends a request. Other programs send no such header."""
    headers = flask.request.headers
    if "Origin" not in headers and "Sec-Fetch-Site" not in headers:
        return
    host = urlsplit(f"//{flask.request.host}").hostname or ""
    is_own_page = headers.get("Origin", "").partition("://")[2] == flask.request.host
    if not (is_own_page and _is_fixed_name(host)):
        raise Forbidden(
            "only this server's own page, opened by its address or as localhost, may teach it"
        )

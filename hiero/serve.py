"""A model as a web service, with LibreTranslate's routes."""

import ipaddress
import logging
from collections.abc import Mapping
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import flask
from waitress.server import create_server
from werkzeug.exceptions import BadRequest, Forbidden, HTTPException, RequestEntityTooLarge

from hiero.errors import HieroError, log
from hiero.explain.explanation import explain
from hiero.model_folder.manifest import read_manifest
from hiero.model_folder.opening import open_teacher, open_translator
from hiero.pages import render
from hiero.segments.glossary import Entries

UNDETERMINED = "und"  # ISO 639's code for a language that is not known
_MAX_EXPLAINED = 2000  # letters
_RIVALS = 5


def _parameters() -> Mapping[str, Any]:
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


def _texts(parameters: Mapping[str, Any], languages: tuple[str, str]) -> list[str]:
    for name, served, others in (("source", languages[0], ["auto"]), ("target", languages[1], [])):
        asked = parameters.get(name, served)
        if not isinstance(asked, str) or (
            served != UNDETERMINED and asked not in (served, *others)
        ):
            pair = " to ".join(languages)
            raise BadRequest(f"{name} {asked!r:.40} is not supported; this model translates {pair}")
    if parameters.get("format", "text") != "text":
        raise BadRequest("only the format 'text' is supported")
    query = parameters.get("q")
    texts: list[Any] = query if isinstance(query, list) else [query]
    if not all(isinstance(text, str) for text in texts):
        raise BadRequest("q must be the text to translate, or a list of texts")
    if any(letter == "\0" or "\ud800" <= letter <= "\udfff" for text in texts for letter in text):
        raise BadRequest("q must be valid Unicode text without NUL")
    return texts


def _is_fixed_name(host: str) -> bool:
    """Whether no other site can make this name point here."""
    try:
        return host == "localhost" or bool(ipaddress.ip_address(host))
    except ValueError:
        return False


def _refuse_other_sites() -> None:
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


def create_app(
    folder: Path,
    max_bytes: int,
    glossary: Entries | None = None,
    fast: bool = False,
    learn: bool = False,
) -> flask.Flask:
    manifest = read_manifest(folder, fast)
    translator = open_translator(folder, manifest)
    translator.translate("(X a)")  # as text or as a tree, this compiles before the first request
    teacher = open_teacher(folder, manifest, translator) if learn else None
    app = flask.Flask(__name__, static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=max_bytes, MAX_FORM_MEMORY_SIZE=max_bytes)
    source = manifest.text.source_language or UNDETERMINED
    target = manifest.text.target_language or UNDETERMINED
    terms = translator.codec.glossary(glossary)

    @app.post("/translate")
    def translate() -> dict[str, Any]:
        parameters = _parameters()
        outputs = [
            "\n".join(translator.translate(line, terms) for line in text.split("\n"))
            for text in _texts(parameters, (source, target))
        ]
        return {"translatedText": outputs if isinstance(parameters["q"], list) else outputs[0]}

    @app.post("/suggest")
    def suggest() -> dict[str, Any]:
        if teacher is None:
            raise Forbidden("learning is off; start the server with --learn")
        _refuse_other_sites()
        parameters = _parameters()
        _texts(parameters, (source, target))
        text, correction = parameters["q"], parameters.get("s")
        if not (isinstance(text, str) and isinstance(correction, str)):
            raise BadRequest("q must be a source sentence, and s its translation")
        return {"success": True, "lesson": teacher.teach(text, correction).number}

    @app.route("/languages", methods=["GET", "POST"])
    def languages() -> list[dict[str, Any]]:
        targets = {target: list[str]()} | {source: [target]}
        return [
            {"code": code, "name": code, "targets": targets[code]}
            for code in dict.fromkeys([source, target])
        ]

    @app.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    @app.get("/")
    def page() -> tuple[str, int]:
        query, explained, error = flask.request.args.get("q", ""), "", ""
        try:
            if len(query) > _MAX_EXPLAINED or "\0" in query:
                raise HieroError(f"give one sentence of at most {_MAX_EXPLAINED} letters")
            if query.strip():
                explained = explain(translator, query, _RIVALS, terms)._repr_html_()
        except HieroError as problem:
            error = str(problem)
        return render(
            "try.html", query=query, explained=explained, error=error
        ), 400 if error else 200

    @app.errorhandler(HieroError)
    @app.errorhandler(HTTPException)
    def refuse(error: Exception) -> tuple[dict[str, str | None], int]:
        if isinstance(error, RequestEntityTooLarge):
            return {"error": f"a request may have at most {max_bytes} bytes"}, 413
        if isinstance(error, HTTPException):
            return {"error": error.description}, error.code or 400
        return {"error": str(error)}, 400

    return app


def serve(app: flask.Flask, host: str, port: int, threads: int) -> None:
    """Answer requests until the process is stopped."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    limit = app.config["MAX_CONTENT_LENGTH"]
    try:
        # The server's own limits are wider, so that the usual refusal is the app's, in JSON.
        server: Any = create_server(
            app,
            host=host,
            port=port,
            threads=threads,
            max_request_body_size=max(16 * limit, 1 << 24),
            max_request_header_size=max(limit, 1 << 15),
        )
    except (OSError, ValueError, OverflowError) as error:
        raise HieroError(
            f"cannot listen on {host}:{port}: {error}; choose another --host or --port"
        ) from None
    bound = getattr(server, "effective_port", port)
    log.info("serving on http://%s:%s", f"[{host}]" if ":" in host else host, bound)
    server.run()

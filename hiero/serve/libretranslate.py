"""The routes of LibreTranslate's API, so that its clients work."""

import io
import tempfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from typing import Any

import flask
from werkzeug.exceptions import BadRequest

from hiero.base.errors import StorageError
from hiero.formats.inline import text_of
from hiero.formats.passages import Filling
from hiero.formats.registry import FORMATS
from hiero.serve import drafting, parameters
from hiero.serve.downloads import Downloads
from hiero.serve.jobs.document import named_lines
from hiero.serve.models import AUTO, Models
from hiero.serve.service import Service
from hiero.text.languages import language_name
from hiero.text.segments.draft import Draft
from hiero.translation.documents.job import Job, document_format

# Weblate checks its settings with this, whatever languages a service has.
_WEBLATE_CHECK = ["test"], ("en", "de")


def _translated(models: Models, given: Mapping[str, Any]) -> dict[str, list[Any]]:
    """Answer a request, with an item for each of its texts in each field."""
    languages, texts = parameters.languages(given), parameters.texts(given)
    wanted, is_html = parameters.alternatives(given), parameters.is_html(given)
    detected = None
    if (texts, languages) == _WEBLATE_CHECK and not models.fitting(*languages):
        found = [(Draft(text, 0.0, (text,)), list[str]()) for text in texts]
    else:
        model = models.chosen(*languages, " ".join(texts))
        found = [
            (drafting.of_html(model, text), [])
            if is_html
            else drafting.of_text(model, text, wanted)
            for text in texts
        ]
        if (languages[0] or "").lower() == AUTO:
            detected = [
                {"confidence": model.known_share(text, 0), "language": model.codes[0]}
                for text in texts
            ]
    drafts = [draft for draft, _ in found]
    answer: dict[str, list[Any]] = {
        "translatedText": [draft.text for draft in drafts],
        "confidence": [draft.confidence for draft in drafts],
        "unknownWords": [draft.unknown_words for draft in drafts],
        "notes": [list(map(asdict, draft.notes)) for draft in drafts],
    }
    answer |= {"alternatives": [others for _, others in found]} if wanted else {}
    return answer if detected is None else answer | {"detectedLanguage": detected}


def _translated_file(models: Models, upload: parameters.Upload) -> bytes:
    (source, target), sample = parameters.languages(upload.form), ""
    with tempfile.TemporaryDirectory() as folder:
        (path := Path(folder, "upload")).write_bytes(upload.data)
        if (source or "").lower() == AUTO and models.all[1:]:
            file = named_lines(path, upload.name)
            passages = document_format(file).open(file, Filling((None, target))).passages
            sample = " ".join(text_of(one.source) for one in passages[:100])
        model = models.chosen(source, target, sample)
        return (
            Job(model.translator, model.terms, drafting.IN_THIS_THREAD)
            .fill(named_lines(path, upload.name))
            .data
        )


def _languages(models: Models) -> list[dict[str, Any]]:
    targets: dict[str, list[str]] = {}
    for sources, own in models.pairs():
        for code in sources:
            targets[code] = list(dict.fromkeys([*targets.get(code, []), *own]))
    targets |= {code: [] for _, own in models.pairs() for code in own if code not in targets}
    return [
        {"code": code, "name": language_name(code), "targets": own} for code, own in targets.items()
    ]


def _settings(service: Service) -> dict[str, Any]:
    first, has_key = service.models.all[0], service.guards.api_key is not None
    sides = zip(("source", "target"), first.codes, strict=True)
    return {
        "charLimit": parameters.limits().text,
        "frontendTimeout": 500,
        "apiKeys": has_key,
        "keyRequired": has_key,
        "suggestions": first.teacher is not None,
        "filesTranslation": True,
        "supportedFilesFormat": document_endings(),
        "language": {side: {"code": code, "name": language_name(code)} for side, code in sides},
    }


def document_endings() -> list[str]:
    return [*(ending for one in FORMATS if one.document for ending in one.endings.split()), ".xml"]


def translating_routes(service: Service) -> flask.Blueprint:
    """Make the routes that other sites' pages may be allowed to call."""
    routes = flask.Blueprint("api", __name__)
    models, guards, turns, jobs = service
    downloads = Downloads()
    routes.after_request(guards.share)

    @routes.post("/translate")
    def translate() -> dict[str, Any]:
        guards.require_key(given := parameters.request_parameters())
        with turns.for_request():
            answer = _translated(models, given)
        return answer if isinstance(given["q"], list) else {key: answer[key][0] for key in answer}

    @routes.post("/detect")
    def detect() -> list[dict[str, Any]]:
        guards.require_key(given := parameters.request_parameters())
        if not (text := " ".join(parameters.texts(given))):
            raise BadRequest("q must be the text whose language is wanted")
        with turns.for_request():
            return [
                {"confidence": float(share), "language": code}
                for share, code in models.detected(text)
            ]

    @routes.post("/translate_file")
    def translate_file() -> dict[str, str]:
        upload = parameters.upload()
        guards.require_key(flask.request.values)
        with turns.for_request():
            key = downloads.add(upload.name, _translated_file(models, upload))
        return {"translatedFileUrl": flask.url_for(".download_file", key=key, _external=True)}

    @routes.get("/download_file/<key>")
    def download_file(key: str) -> flask.Response:
        name, data = downloads.read(key)
        return flask.send_file(io.BytesIO(data), as_attachment=True, download_name=name)

    @routes.route("/languages", methods=["GET", "POST"])
    def languages() -> list[dict[str, Any]]:
        return _languages(models)

    @routes.get("/frontend/settings")
    def settings() -> dict[str, Any]:
        return _settings(service)

    @routes.get("/health")
    def health() -> tuple[dict[str, str], int]:
        try:
            jobs.check()
            for model in models.all:
                model.check()
        except StorageError as error:
            return {"status": "error", "error": str(error)}, 503
        return {"status": "ok"}, 200

    return routes


def teaching_routes(service: Service) -> flask.Blueprint:
    routes = flask.Blueprint("teaching", __name__)

    @routes.post("/suggest")
    def suggest() -> dict[str, Any]:
        service.models.all[0].require_teacher()
        service.guards.require_own_page_or_program()
        service.guards.require_key(given := parameters.request_parameters())
        text, correction = given.get("q"), given.get("s")
        if not (isinstance(text, str) and isinstance(correction, str)):
            raise BadRequest("q must be a source sentence, and s its translation")
        parameters.texts({"q": [text, correction]})
        with service.turns.for_request():
            teacher = service.models.chosen(*parameters.languages(given), text).require_teacher()
            return {"success": True, "lesson": teacher.teach(text, correction).number}

    return routes

"""The page's own routes. `jobs/routes.py` has those of its work, and `static/` its scripts."""

import mimetypes
from typing import Any

import flask
from werkzeug.exceptions import HTTPException

from hiero.base.errors import HieroError
from hiero.base.pages import render
from hiero.serve import drafting, parameters
from hiero.serve.libretranslate import document_endings
from hiero.serve.models import ServedModel
from hiero.serve.reasons import explained, reasons_html
from hiero.serve.service import Service
from hiero.text.languages import language_name

mimetypes.add_type("text/javascript", ".js")  # Windows' registry may call it plain text


def _described(model: ServedModel) -> dict[str, Any]:
    source, target = (language_name(code) if code else "" for code in model.languages)
    return {
        "name": f"{source or 'Source'} → {target or 'target'}",
        "languages": model.languages,
        "learns": model.teacher is not None,
        "takesTrees": model.translator.reader.takes_trees,
    }


def page_routes(service: Service) -> flask.Blueprint:
    routes, (models, guards, turns, _) = flask.Blueprint("page", __name__), service

    @routes.route("/", methods=["GET", "POST"])
    def page() -> tuple[str, int]:
        """A link with ?q= shows that sentence's derivation at once. A form's text is translated."""
        query, explanation, error, draft = "", "", "", None
        try:
            given = parameters.request_parameters()
            query = "\n".join(parameters.texts({"q": given.get("q", "")}))
            if query.strip():
                guards.require_key(given)
                with turns.for_request():
                    model = models.chosen(*parameters.languages(given), query)
                    if flask.request.method == "GET":
                        explanation = reasons_html(model, query, shows_numbers=True)
                    else:  # for a client that runs no script
                        draft, _ = drafting.of_text(model, query, 0)
        except (HieroError, HTTPException) as problem:
            error = str(getattr(problem, "description", problem))
        setup = {
            "models": list(map(_described, models.all)),
            "needsKey": guards.api_key is not None,
            "maxUpload": parameters.limits().upload,
            "isPosted": flask.request.method == "POST" and bool(query.strip()),
        }
        values = {
            "query": query,
            "explanation": explanation,
            "draft": draft,
            "error": error,
            "endings": document_endings(),
        }
        return render("hiero.serve", "workbench.html", setup=setup, **values), 400 if error else 200

    @routes.post("/explain")
    def explain() -> dict[str, str]:
        guards.require_key(given := parameters.request_parameters())
        sentence = " ".join(parameters.texts(given))
        with turns.for_request():
            return {
                "html": explained(
                    models.chosen(*parameters.languages(given), sentence), sentence
                )._repr_html_()
            }

    @routes.get("/workbench.js")
    def script() -> flask.Response:
        return flask.Response('import "./workbench/main.js";\n', mimetype="text/javascript")

    return routes

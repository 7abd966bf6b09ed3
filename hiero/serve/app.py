"""Putting the routes together, and serving them."""

import logging
from pathlib import Path
from typing import Any

import flask
from waitress.server import create_server
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from hiero.base.errors import HieroError, log
from hiero.formats.glossaries import Entries
from hiero.serve.libretranslate import libretranslate_routes
from hiero.serve.workbench import workbench_routes
from hiero.translation.features.user import UserFeatures
from hiero.translation.model_folder.manifest import read_manifest
from hiero.translation.model_folder.opening import open_teacher, open_translator


def create_app(
    folder: Path,
    max_bytes: int,
    glossary: Entries | None = None,
    fast: bool = False,
    learn: bool = False,
    user_features: UserFeatures = (),
    memory: bool = True,
    exact_terms: bool = False,
) -> flask.Flask:
    manifest = read_manifest(folder, fast, memory)
    translator = open_translator(folder, manifest, "text", user_features, exact_terms)
    translator.translate("(X a)")  # as text or as a tree, this compiles before the first request
    teacher = open_teacher(folder, manifest, translator) if learn else None
    app = flask.Flask(__name__, static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=max_bytes, MAX_FORM_MEMORY_SIZE=max_bytes)
    terms = translator.glossary(glossary)
    app.register_blueprint(libretranslate_routes(translator, terms, teacher))
    app.register_blueprint(workbench_routes(translator, terms, learn))

    @app.after_request
    def forbid_frames(response: flask.Response) -> flask.Response:
        """Another site could hide the page in a frame, and trick a user into teaching it."""
        response.headers["Content-Security-Policy"] = "frame-ancestors 'none'"
        response.headers["X-Content-Type-Options"] = "nosniff"
        return response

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

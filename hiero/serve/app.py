"""Putting the routes together, and serving them."""

import logging
import os
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

import flask
from waitress.server import create_server
from werkzeug.exceptions import HTTPException

from hiero.base.errors import HieroError, StorageError, log
from hiero.base.lines import PathLike
from hiero.base.settings import Resources
from hiero.formats.glossaries import Entries
from hiero.serve.guards import Guards, is_loopback
from hiero.serve.jobs.routes import job_routes
from hiero.serve.jobs.store import JobStore
from hiero.serve.libretranslate import teaching_routes, translating_routes
from hiero.serve.models import Models, ServedModel
from hiero.serve.page import page_routes
from hiero.serve.parameters import Limits
from hiero.serve.service import Service
from hiero.serve.turns import MOST_WAITING, Turns
from hiero.translation.features.user import UserFeatures
from hiero.translation.model_folder.manifest import read_manifest
from hiero.translation.model_folder.opening import open_teacher, open_translator

_SPARE_THREADS = 8  # for requests that need no model
_CONNECTIONS = 500  # at once; Windows can wait on 512
_IDLE_SECONDS = 30  # after which a connection that neither sends nor waits for work is closed


def _with_protection(response: flask.Response) -> flask.Response:
    """Another site could hide the page in a frame, and trick a user into teaching it."""
    response.headers["Content-Security-Policy"] = "frame-ancestors 'none'"
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response


def _refusal(error: Exception) -> tuple[dict[str, str | None], int]:
    if isinstance(error, HTTPException):
        return {"error": error.description}, error.code or 400
    if isinstance(error, OSError):
        return {"error": f"the server cannot use its disk: {error.strerror}"}, 500
    return {"error": str(error)}, 500 if isinstance(error, StorageError) else 400


def create_app(
    folder: Path,
    max_bytes: int,
    glossary: Entries | None = None,
    fast: bool = False,
    learn: bool = False,
    user_features: UserFeatures = (),
    memory: bool = True,
    exact_terms: bool = False,
    *,
    others: Mapping[Path, Entries | None] = {},
    api_key: str | None = None,
    origins: Collection[str] = (),
    jobs: PathLike | None = None,
    max_upload: int = 20_000_000,
) -> flask.Flask:
    """Make the WSGI application of `hiero serve`. `others` are more models and glossaries."""

    def opened(path: Path, entries: Entries | None) -> ServedModel:
        manifest = read_manifest(path, fast, memory)
        translator = open_translator(path, manifest, "text", user_features, exact_terms)
        # As text or as a tree, this compiles before the first request.
        translator.translate("(X a)")
        teacher = open_teacher(path, manifest, translator) if learn else None
        return ServedModel(
            Path(os.path.realpath(path)), translator, translator.glossary(entries), teacher
        )

    guards = Guards(api_key, origins)
    models = Models([opened(*one) for one in [(folder, glossary), *others.items()]])
    service = Service(models, guards, Turns(Resources().thread_count), JobStore(jobs))
    app, limits = flask.Flask(__name__, static_url_path="/workbench"), Limits(max_bytes, max_upload)
    app.config.update(SERVICE=service, LIMITS=limits, MAX_CONTENT_LENGTH=limits.request)
    app.config.update(MAX_FORM_MEMORY_SIZE=max(limits.request, 1 << 18))
    for routes in (translating_routes, teaching_routes, page_routes, job_routes):
        app.register_blueprint(routes(service))
    app.after_request(_with_protection)
    for kind in (HieroError, HTTPException, OSError):
        app.register_error_handler(kind, _refusal)
    return app


def serve(app: flask.Flask, host: str, port: int, threads: int) -> None:
    """Answer requests until the process is stopped. So many `threads` translate at once."""
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    service, limits = app.config["SERVICE"], app.config["LIMITS"]
    service.turns.seats = threads
    try:
        server: Any = create_server(
            app,
            host=host,
            port=port,
            threads=MOST_WAITING + _SPARE_THREADS,
            connection_limit=_CONNECTIONS,
            asyncore_use_poll=True,
            channel_timeout=_IDLE_SECONDS,
            cleanup_interval=5,
            channel_request_lookahead=1,  # so that it notices when a client leaves
            inbuf_overflow=1 << 16,  # more of a body waits on disk
            # Its own limits are wider, so that the usual refusal is the app's, in JSON.
            max_request_body_size=2 * max(limits.request, limits.upload_request),
            max_request_header_size=max(limits.text, 1 << 15),
        )
    except (OSError, ValueError, OverflowError) as error:
        raise HieroError(
            f"cannot listen on {host}:{port}: {error}; choose another --host or --port"
        ) from None
    bound = getattr(server, "effective_port", port)
    log.info("serving on http://%s:%s", f"[{host}]" if ":" in host else host, bound)
    if not (is_loopback(host) or service.guards.api_key):
        log.warning(
            "all who reach this address can use the model and its jobs; --api-key guards it"
        )
    server.run()

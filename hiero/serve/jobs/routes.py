"""The routes that the page's script calls. They belong to the page, and may change with it."""

import io
from dataclasses import asdict
from typing import Any, get_args

import flask
from werkzeug.exceptions import BadRequest, Forbidden, NotFound

from hiero.base.errors import HieroError, StorageError
from hiero.serve import parameters
from hiero.serve.jobs.aids import aids_for, corpus_search
from hiero.serve.jobs.desk import Desk
from hiero.serve.jobs.drafter import BackgroundDrafter
from hiero.serve.jobs.rows import Action, Edit, Row
from hiero.serve.models import ServedModel
from hiero.serve.reasons import reasons_html
from hiero.serve.service import Service
from hiero.text.segments.draft import MATCH_KINDS
from hiero.translation.output.drafts import DOUBTFUL

Answer = dict[str, Any]


def _row(row: Row) -> Answer:
    draft = row.draft
    has_trouble = draft and (
        draft["unknown_words"] or any(one["kind"] not in MATCH_KINDS for one in draft["notes"])
    )
    is_doubtful = bool(draft and (has_trouble or draft["confidence"] < DOUBTFUL))
    shown = "number source place before tags draft saved typed fault lessons version text"
    return {name: getattr(row, name) for name in shown.split()} | {"isDoubtful": is_doubtful}


def _edit() -> Edit:
    given = parameters.request_parameters()
    if given.get("action") not in get_args(Action):
        raise BadRequest(f"action must be one of {', '.join(get_args(Action))}")
    text, writer = (parameters.field(given, name, str) for name in ("text", "writer"))
    base, sequence = (parameters.field(given, name, int) for name in ("base", "sequence"))
    return Edit(given["action"], text, base, writer, sequence)


def _number(name: str) -> int:
    return min(max(flask.request.args.get(name, 0, int), 0), 2**53)


def _add_job_routes(routes: flask.Blueprint, service: Service, desk: Desk) -> None:
    store, drafter = desk.store, BackgroundDrafter(desk, service.turns)

    @routes.get("/jobs")
    def list_jobs() -> Answer:
        return {"folder": str(store.folder), "jobs": store.summaries()}

    @routes.put("/models/<int:model>/jobs/<job>")
    def create_job(model: int, job: str) -> Answer:
        """The page chooses the job's name, so that asking twice makes one job."""
        upload = parameters.upload()
        if not store.has(job):
            with service.turns.for_request():
                desk.create(job, upload, _model(service, model))
        drafter.wish(job, 0)
        return {}

    @routes.get("/jobs/<job>")
    def read_job(job: str) -> Answer:
        """Tell what has changed `since` a stamp, and have the rows from `start` on drafted next."""
        info, (rows, stamp) = store.info(job), store.rows_since(job, since := _number("since"))
        answer: Answer = {
            "stamp": stamp,
            "rows": list(map(_row, rows)),
            "failure": drafter.failures.get(job, ""),
        }
        drafter.wish(job, _number("start"))
        if model := desk.model_of(info):
            try:
                answer |= {"model": service.models.all.index(model), "edition": model.edition()}
            except StorageError as error:
                answer["failure"] = str(error)
        if since == 0:
            text = (
                store.source_of(job).read_bytes().decode(errors="replace")
                if info.is_pasted
                else None
            )
            answer["info"] = {
                "name": info.name,
                "text": text,
                "ending": info.ending,
                "warnings": info.warnings,
            }
        return answer

    @routes.delete("/jobs/<job>")
    def delete_job(job: str) -> Answer:
        desk.delete(job)
        return {}

    @routes.get("/jobs/<job>/file")
    def download(job: str) -> flask.Response:
        with service.turns.for_request():
            data = desk.finished(job)
        return flask.send_file(
            io.BytesIO(data), as_attachment=True, download_name=store.info(job).name
        )


def _add_row_routes(routes: flask.Blueprint, service: Service, desk: Desk) -> None:
    @routes.post("/jobs/<job>/rows/<int:number>")
    def edit_row(job: str, number: int) -> Answer:
        """The text is kept even if teaching it fails. `refusal` then tells why."""
        row, is_in_conflict = desk.edit(job, number, edit := _edit())
        refusal = ""
        if (
            edit.action == "teach"
            and row.saved == edit.text.strip()
            and not (is_in_conflict or row.fault)
        ):
            try:
                with service.turns.for_request():
                    row = desk.teach(job, row)
            except (HieroError, Forbidden) as error:
                refusal = f"Saved, but not taught: {getattr(error, 'description', error)}"
        return {"row": _row(row), "isInConflict": is_in_conflict, "refusal": refusal}

    @routes.get("/jobs/<job>/rows/<int:number>/aids")
    def aids(job: str, number: int) -> Answer:
        row = desk.store.row(job, number)
        with service.turns.for_request():
            document = desk.document(job)
            return aids_for(document.model, row.source, document.context_of(row))

    @routes.get("/jobs/<job>/rows/<int:number>/reasons")
    def reasons(job: str, number: int) -> Answer:
        source = " ".join(desk.store.row(job, number).source.split("\n"))
        with service.turns.for_request():
            return {"html": reasons_html(desk.document(job).model, source)}


def _model(service: Service, number: int) -> ServedModel:
    if number >= len(service.models.all):
        raise NotFound("the server has other models now; reload the page")
    return service.models.all[number]


def _add_model_routes(routes: flask.Blueprint, service: Service) -> None:
    @routes.get("/models/<int:model>/lessons")
    def lessons(model: int) -> Answer:
        return {"lessons": list(map(asdict, _model(service, model).lessons()))}

    @routes.delete("/models/<int:model>/lessons/<int:number>")
    def forget(model: int, number: int) -> Answer:
        teacher = (own := _model(service, model)).require_teacher()
        if any(lesson.number == number for lesson in own.lessons()):
            teacher.journal.forget([number])
        return {}

    @routes.get("/models/<int:model>/search")
    def search(model: int) -> Answer:
        (phrase,) = parameters.texts(flask.request.args)
        if not 0 < len(phrase.strip()) <= 200:
            raise BadRequest("give a word or a phrase to search for, of at most 200 letters")
        with service.turns.for_request():
            return corpus_search(_model(service, model), phrase)


def job_routes(service: Service) -> flask.Blueprint:
    routes = flask.Blueprint("jobs", __name__, url_prefix="/workbench")
    desk = Desk(service.jobs, service.models)

    @routes.before_request
    def guard() -> None:
        service.guards.require_own_page()
        service.guards.require_key()

    @routes.after_request
    def keep_private(response: flask.Response) -> flask.Response:
        response.cache_control.no_store = True
        return response

    _add_job_routes(routes, service, desk)
    _add_row_routes(routes, service, desk)
    _add_model_routes(routes, service)
    return routes

"""The page: a text sentence by sentence, with what to check, its derivations and corrections."""

from collections.abc import Iterator
from typing import NamedTuple

import flask
from werkzeug.exceptions import RequestEntityTooLarge

from hiero.base.errors import HieroError
from hiero.base.pages import render
from hiero.serve import parameters
from hiero.text.languages import language_name
from hiero.text.segments.draft import Draft
from hiero.text.segments.glossary import NO_TERMS, Glossary
from hiero.translation.explain.explanation import explain
from hiero.translation.explain.picture import direction
from hiero.translation.output.drafts import DOUBTFUL, draft_text
from hiero.translation.translator import Translator

_MAX_EXPLAINED = 2000  # letters
_RIVALS = 5


class _Row(NamedTuple):
    before: str  # what stands between the last sentence and this one
    source: str
    draft: Draft

    @property
    def stretches(self) -> Iterator[tuple[str, bool]]:
        """Cut the translation into pieces, and tell whether each is doubtful."""
        text, done = self.draft.text, 0
        for start, end in self.draft.doubtful:
            yield from ((text[done:start], False), (text[start:end], True))
            done = end
        yield text[done:], False


def _sentences(translator: Translator, line: str) -> list[tuple[int, int]]:
    """A line stays whole if it was taught so, or if tags or an access key belong to all of it."""
    segment = translator.reader.read_one(line, NO_TERMS)
    if len(segment.sentences) < 2 or segment.text != line or "<" in line:
        return [(len(line) - len(line.lstrip()), len(line.rstrip()))]
    extents = [(sentence.start, sentence.end) for sentence in segment.sentences]
    return [*extents[:-1], (extents[-1][0], len(line.rstrip()))]


def _rows(translator: Translator, text: str, terms: Glossary) -> Iterator[_Row]:
    before = ""
    for line in translator.reader.inputs(text.replace("\r\n", "\n")):
        done = 0
        sentences = _sentences(translator, line) if line.strip() else []
        for start, end in sentences:
            source = line[start:end]
            yield _Row(before + line[done:start], source, draft_text(translator, source, terms))
            before, done = "", end
        before += "\n"


def workbench_routes(translator: Translator, terms: Glossary, learns: bool) -> flask.Blueprint:
    routes, languages = flask.Blueprint("workbench", __name__), translator.codec.languages

    def explained(sentence: str) -> str:
        if len(sentence) > _MAX_EXPLAINED:
            raise HieroError(f"give one sentence of at most {_MAX_EXPLAINED} letters")
        return explain(translator, sentence, _RIVALS, terms)._repr_html_()

    @routes.route("/", methods=["GET", "POST"])
    def page() -> tuple[str, int]:
        """A link with ?q= shows that sentence's derivation at once."""
        query, rows, explanation, error = "", [], "", ""
        try:
            query = flask.request.values.get("q", "")
            parameters.texts({"q": query})
            if query.strip() and flask.request.method == "GET":
                explanation = explained(query)
            rows = list(_rows(translator, query, terms))
        except HieroError as problem:
            error = str(problem)
        except RequestEntityTooLarge:
            error = "This text is too long. Go back and paste less, or use `hiero translate`."
        return render(
            "hiero.serve",
            "workbench.html",
            query=query,
            rows=rows,
            explanation=explanation,
            error=error,
            learns=learns,
            languages=languages,
            names=[language_name(code) if code else "" for code in languages],
            direction=direction,
            doubtful=DOUBTFUL,
        ), 400 if error else 200

    @routes.post("/explain")
    def derivation() -> dict[str, str]:
        return {"html": explained(" ".join(parameters.texts(parameters.request_parameters())))}

    @routes.get("/workbench.js")
    def script() -> flask.Response:
        return flask.Response(render("hiero.serve", "workbench.js"), mimetype="text/javascript")

    return routes

"""The routes of LibreTranslate's API, so that its clients work."""

import re
from dataclasses import asdict
from typing import Any

import flask
from werkzeug.exceptions import BadRequest, Forbidden

from hiero.base.settings import Resources
from hiero.engines.decoder import search
from hiero.formats.html.filling import HtmlText
from hiero.serve import parameters
from hiero.text.languages import language_name
from hiero.text.segments.draft import Draft
from hiero.text.segments.glossary import Glossary
from hiero.translation.documents.drafter import PassageDrafter
from hiero.translation.output.confidence import RIVALS
from hiero.translation.output.drafts import combined, draft_of, joined_lines
from hiero.translation.teaching import Teacher
from hiero.translation.translator import Translator


def _of_text(
    translator: Translator, text: str, terms: Glossary, wanted: int
) -> tuple[Draft, list[str]]:
    """Translate a text, and list up to `wanted` other translations."""
    count = max(RIVALS, 2 * wanted)  # some differ only in their tokens
    lists = [translator.decode(line, count, terms) for line in translator.reader.inputs(text)]
    draft = joined_lines([draft_of(kbest, translator.codec) for kbest in lists])
    others: dict[str, None] = {}
    lists = [
        translator.by_rules(one, search.Listing(count)) if wanted and len(one) == 1 else one
        for one in lists
    ]
    for rank in range(max(map(len, lists))):
        if len(others) == wanted:
            break
        lines = (translator.finish(kbest, rank if rank < len(kbest) else 0) for kbest in lists)
        if (other := "\n".join(lines)) != draft.text:
            others[other] = None
    return draft, list(others)


def _of_html(translator: Translator, text: str, terms: Glossary) -> Draft:
    drafter = PassageDrafter(translator, terms, Resources(threads=1))
    page = HtmlText(text, translator.codec.languages)
    translations = drafter.translate(page.passages)
    return combined(page.translated(translations), [one.draft for one in translations])


def _detected(text: str, draft: Draft, language: str) -> dict[str, Any]:
    """A model has one source language. The confidence is the percentage of words that it knows."""
    words = {word for word in re.findall(r"\w+", text) if not word.isdigit()}
    known = 1 - len(draft.unknown_words) / len(words) if words else 0
    return {"confidence": round(100 * max(known, 0)), "language": language}


def libretranslate_routes(
    translator: Translator, terms: Glossary, teacher: Teacher | None
) -> flask.Blueprint:
    routes, languages = flask.Blueprint("api", __name__), translator.codec.languages
    source, target = (code or parameters.UNDETERMINED for code in languages)

    @routes.post("/translate")
    def translate() -> dict[str, Any]:
        given = parameters.request_parameters()
        parameters.check_languages(given, languages)
        texts, wanted = parameters.texts(given), parameters.alternatives(given)
        is_html = parameters.is_html(given)
        found = [
            (_of_html(translator, text, terms), [])
            if is_html
            else _of_text(translator, text, terms, wanted)
            for text in texts
        ]
        drafts = [draft for draft, _ in found]
        answer: dict[str, list[Any]] = {
            "translatedText": [draft.text for draft in drafts],
            "confidence": [draft.confidence for draft in drafts],
            "unknownWords": [draft.unknown_words for draft in drafts],
            "notes": [list(map(asdict, draft.notes)) for draft in drafts],
        }
        if wanted:
            answer["alternatives"] = [others for _, others in found]
        if given.get("source", "").lower() == "auto":
            pairs = zip(texts, drafts, strict=True)
            answer["detectedLanguage"] = [_detected(*pair, source) for pair in pairs]
        return answer if isinstance(given["q"], list) else {key: answer[key][0] for key in answer}

    @routes.post("/suggest")
    def suggest() -> dict[str, Any]:
        if teacher is None:
            raise Forbidden("learning is off; start the server with --learn")
        parameters.refuse_other_sites()
        given = parameters.request_parameters()
        parameters.check_languages(given, languages)
        text, correction = given.get("q"), given.get("s")
        if not (isinstance(text, str) and isinstance(correction, str)):
            raise BadRequest("q must be a source sentence, and s its translation")
        return {"success": True, "lesson": teacher.teach(text, correction).number}

    @routes.route("/languages", methods=["GET", "POST"])
    def list_languages() -> list[dict[str, Any]]:
        targets = {target: list[str]()} | {source: [target]}
        return [
            {"code": code, "name": language_name(code), "targets": targets[code]}
            for code in dict.fromkeys([source, target])
        ]

    @routes.get("/health")
    def health() -> dict[str, str]:
        return {"status": "ok"}

    return routes

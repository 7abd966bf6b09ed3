"""Translating a text for a client, with the next best translations."""

from hiero.base.settings import Resources
from hiero.engines.decoder import search
from hiero.formats.html.filling import HtmlText
from hiero.serve.models import ServedModel
from hiero.text.segments.draft import Draft
from hiero.translation.documents.drafter import PassageDrafter
from hiero.translation.output.confidence import RIVALS
from hiero.translation.output.drafts import combined, draft_of, joined_lines

IN_THIS_THREAD = Resources(threads=1)  # so that it takes turns


def of_text(model: ServedModel, text: str, wanted: int) -> tuple[Draft, list[str]]:
    """Translate a text, and list up to `wanted` other translations."""
    translator, drafts, by_line = model.translator, [], []
    count = max(RIVALS, 2 * wanted)  # some differ only in their tokens
    for line in translator.reader.inputs(text):
        drafts.append(
            draft_of(kbest := translator.decode(line, count, model.terms), translator.codec)
        )
        if wanted:
            kbest = translator.by_rules(kbest, search.Listing(count)) if len(kbest) == 1 else kbest
            by_line.append([translator.finish(kbest, rank) for rank in range(len(kbest))])
    draft, ranks = joined_lines(drafts), range(max(map(len, by_line), default=0))
    others = ("\n".join(own[rank if rank < len(own) else 0] for own in by_line) for rank in ranks)
    return draft, [other for other in dict.fromkeys(others) if other != draft.text][:wanted]


def of_html(model: ServedModel, text: str) -> Draft:
    page = HtmlText(text, model.languages)
    translations = PassageDrafter(model.translator, model.terms, IN_THIS_THREAD).translate(
        page.passages
    )
    return combined(page.translated(translations), [one.draft for one in translations])

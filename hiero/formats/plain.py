"""Plain text: one line out for each line in."""

from hiero.base.lines import Lines, with_line_ends
from hiero.formats.passages import Drafter, FilledDocument, Passage, has_words
from hiero.text.languages import LanguagePair


def _is_one_line(text: str) -> bool:
    return "\n" not in text


def fill_plain(file: Lines, drafter: Drafter, languages: LanguagePair) -> FilledDocument:
    lines = with_line_ends("".join(file.texts()))
    texts = [line.rstrip("\r\n") for line in lines]
    passages = [
        Passage(at, text, _is_one_line) for at, text in enumerate(texts, 1) if has_words(text)
    ]
    drafts = [(one.line, one.draft) for one in drafter.translate(passages)]
    for at, draft in drafts:
        lines[at - 1] = draft.text + lines[at - 1][len(texts[at - 1]) :]
    return FilledDocument(file.encoded("".join(lines)), drafts)

import pytest

from hiero.base.lines import Lines
from hiero.formats.detection import format_of
from hiero.formats.passages import Filling, PassageTranslation
from hiero.formats.stand_ins import StandIns
from hiero.text.segments.draft import Draft
from tests.hiero.formats.samples import put


@pytest.fixture
def rewritten(tmp_path):
    """Fills in a file without a model: by a function, or by a mapping of all its passages.

    Passages are given as a model sees them. Text comes back as text.
    """

    def fill(name, content, translate, languages=("en", "de"), existing=None, columns=None):
        file = Lines(put(tmp_path / name, content))
        old = existing and Lines(put(tmp_path / "old" / name, existing))
        document = format_of(file).open(file, Filling(languages, False, columns, old))
        sources, translations = [StandIns(one.source) for one in document.passages], []
        if isinstance(translate, dict):
            assert {one.text for one in sources} == set(translate)
        for passage, source in zip(document.passages, sources, strict=True):
            text = translate[source.text] if isinstance(translate, dict) else translate(source.text)
            translations.append(PassageTranslation(passage, source.restore(text), Draft(text, 1.0)))
        data = document.filled(translations)
        return data.decode() if isinstance(content, str) else data

    return fill

import random
import shutil

import pytest

import hiero
from hiero.translation.output.confidence import _agreements
from tests.helpers import ROOT, read


def doubtful(draft):
    return [draft.text[start:end] for start, end in draft.doubtful]


def test_a_draft_is_the_translation(model, demo):
    lines = [*read(demo / "test.de"), "", "?", "a\n\nWo ist <b>der</b> Park? Wo ist die Bank?"]
    assert [model.draft(line).text for line in lines] == [model.translate(line) for line in lines]


def test_unknown_words_are_listed_and_marked_and_lower_the_confidence(model):
    known = model.draft("Wo ist der Park?")
    draft = model.draft("Wo ist der Park?\nWo ist der <i>Kai</i> 7 bei https://a.example/Kai?")
    assert (known.unknown_words, known.doubtful) == ((), ())
    assert draft.unknown_words == ("Kai", "bei")
    assert {"Kai", "bei"} <= set(doubtful(draft))
    assert 1 > known.confidence > draft.confidence > model.draft("Xyl qwerz plm").confidence > 0


def test_terms_and_lessons_are_sure(demo, tmp_path):
    model = hiero.load(shutil.copytree(demo / "model", tmp_path / "model"))
    assert model.draft("Kai", glossary={"Kai": "quay side"}) == hiero.Draft("Quay side", 1.0)
    model.learn("Xyl qwerz?", "Foo, bar!")
    note = hiero.Note("exact", "exact match: lesson 1")
    assert model.draft("Xyl qwerz?") == hiero.Draft("Foo, bar!", 1.0, notes=(note,))


@pytest.mark.parametrize("version", [1, 2])
def test_models_of_every_format_draft(version):
    folder = ROOT / f"tests/fixtures/format-{version}"
    model, line = hiero.load(folder / "model"), read(folder / "test.de")[0]
    draft = model.draft(f"{line} Xylqw")
    assert draft.text == model.translate(f"{line} Xylqw")
    assert "Xylqw" in draft.unknown_words and "Xylqw" in doubtful(draft)
    assert model.draft(line).confidence > draft.confidence


@pytest.mark.parametrize("seed", range(10))
def test_agreement_is_the_weighted_share_of_the_rivals(seed):
    rng = random.Random(seed)
    lists = [rng.choices("abcd", k=rng.randint(0, 5)) for _ in range(rng.randint(1, 6))]
    shares = [rank**-0.5 for rank in range(1, len(lists) + 1)]

    def share_with(text):
        found = (text in f"^{''.join(words)}$" for words in lists)
        return sum(share * has for share, has in zip(shares, found, strict=True)) / sum(shares)

    first, (of_words, in_context) = f"^{''.join(lists[0])}$", _agreements(lists)
    for at, word in enumerate(lists[0]):
        assert of_words[at] == pytest.approx(share_with(word))
        both = share_with(first[at : at + 2]) + share_with(first[at + 1 : at + 3])
        assert in_context[at] == pytest.approx(both / 2)

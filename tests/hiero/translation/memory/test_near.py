import random
from functools import cache

import numpy as np
import pytest

from hiero.models.memory.nearest import nearest
from hiero.text.segments.segment import PLACEHOLDER, Token
from hiero.translation.memory.edits import changes_between, similarity
from hiero.translation.memory.frames import AlignedMatch, frames_of
from tests.helpers import read
from tests.hiero.formats.samples import po


def distance(first, second):
    @cache
    def rest(i, j):
        if i == len(first) or j == len(second):
            return len(first) - i + len(second) - j
        return min(
            rest(i + 1, j + 1) + (first[i] != second[j]), rest(i + 1, j) + 1, rest(i, j + 1) + 1
        )

    return rest(0, 0)


def words(choices):
    return [choices.randrange(4) for _ in range(choices.randint(1, 8))]


@pytest.mark.parametrize("seed", range(20))
def test_the_nearest_sentences_are_those_that_comparing_all_finds(seed):
    choices = random.Random(seed)
    query, text = words(choices), [words(choices) for _ in range(200)]
    is_usable, least = (
        np.array([choices.random() < 0.8 for _ in text]),
        choices.choice([0.5, 0.6, 0.75]),
    )
    scores = [1 - distance(query, one) / max(len(query), len(one)) for one in text]
    usable = [at for at in range(len(text)) if is_usable[at] and scores[at] >= least - 1e-12]
    offsets, flat = np.cumsum([0, *map(len, text)]), np.concatenate(text).astype(np.uint16)
    found = nearest(np.array(query, np.uint16), offsets, flat, is_usable, least, 5)
    assert found.tolist() == sorted(usable, key=lambda at: (-scores[at], -at))[:5]


def test_changes_turn_one_text_into_the_other_with_the_fewest_edits():
    choices = random.Random(0)
    for old, new in ((words(choices), words(choices)) for _ in range(500)):
        changes, edited = changes_between(old, new), list(old)
        for change in reversed(changes):
            edited[change.old.start : change.old.stop] = new[change.new.start : change.new.stop]
        longer = max(len(old), len(new))
        assert edited == new
        assert similarity(changes, (len(old), len(new))) == 1 - distance(old, new) / longer


def tokens(text):
    return [
        Token(PLACEHOLDER, verbatim=word) if "%" in word else Token(word) for word in text.split()
    ]


def frames(source, target, links, new):
    sides, links = (tokens(source), tokens(target)), [tuple(map(int, one)) for one in links.split()]
    anchors = {j: i for i, j in links if sides[0][i].verbatim}
    match = AlignedMatch(*sides, [None] * len(sides[1]), links, anchors, [set(), set()])
    return list(
        dict.fromkeys(
            (one.gaps, " ".join(map(str, one.target))) for one in frames_of(match, tokens(new))
        )
    )


def test_a_frame_has_gaps_where_the_changed_words_were_translated():
    match = "cannot open old file", "kann alte Datei nicht öffnen", "00 03 14 21 32"
    assert frames(*match, "cannot read old file") == [
        (((1, 2),), "kann alte Datei nicht 1"),
        (((0, 2),), "alte Datei 1"),
        (((1, 3),), "kann 1 Datei nicht"),
        (((0, 3),), "1 Datei"),
    ]
    assert frames(*match, "cannot open file")[0] == ((), "kann Datei nicht öffnen")
    assert frames(*match, "cannot open very old file")[0] == (
        ((2, 3),),
        "kann alte Datei nicht öffnen 1",
    )
    assert frames(*match, "cannot open very old file")[-1] == (
        ((2, 3),),
        "kann 1 alte Datei nicht öffnen",
    )


def test_a_frame_loses_neither_a_placeholder_nor_the_other_part_of_a_compound():
    assert frames("open %s now", "jetzt öffnen", "01 20", "open %d now")[0] == (
        ((1, 2),),
        "jetzt öffnen 1",
    )
    assert frames("open it now", "jetzt %s öffnen", "02 20", "open it soon") == []
    found = frames("the file name", "der Dateiname", "00 11 21", "the user name")
    assert found == [(((1, 3),), "der 1")]


CORPUS = [
    ("the door is open, so come in", "Tür  auf – herein mit dir"),
    ("use the ls-tree format for <file>", "für <Datei> das ls-tree-Format nehmen"),
    ("move %s to %d, said the gate", "nach %2$d soll %1$s, sagte das Tor"),
    *[("door", "Tür"), ("gate", "Tor"), ("window", "Fenster"), ("use", "nehmen"), ("open", "auf")]
    * 3,
]


@pytest.mark.parametrize(
    ("source", "target"),
    [
        ("the window is open, so come in", "Fenster auf – herein mit dir"),
        ("use the ls-files format for <file>", "Für <Datei> das ls-files-Format nehmen"),
        ("move %s to %d, said the door", "Nach %2$d soll %1$s, sagte das Tür"),
    ],
)
def test_a_repair_is_written_as_its_match_was(trained, tmp_path, source, target):
    model = trained({"a.po": po(CORPUS)}, data={"dev_corpus": tmp_path / "corpus"})
    translator = model._translator
    eager = translator.with_weights(translator.weights | {"FrameWords": 20, "FrameCopies": 20})
    assert eager.translate(source) == target


def test_repairs_are_candidates_like_any_other(model, demo):
    translator = model._translator
    eager, repaired = translator.with_weights(translator.weights | {"Frame": 20}), 0
    for line in read(demo / "test.de")[:15]:
        kbest = eager.decode(line, 20, by_step=True)
        assert len({one.text for one in kbest}) == len(kbest) and eager.decode(line)[0] == kbest[0]
        for rank, one in enumerate(kbest):
            total = sum(eager.weights.get(name, 0) * value for name, value in one.features.items())
            steps = list(zip(one.derivation.walk(), kbest.step_features(rank), strict=True))
            assert one.score == pytest.approx(total, abs=1e-4)
            assert [node.rule.target[at] for node, at in one.derivation.target_leaves()] == list(
                one.words
            )
            assert all(
                own.get("FrameWords") == node.rule.features.get("FrameWords") for node, own in steps
            )
        repaired += "Frame" in kbest[0].features
    assert repaired >= 10


def test_the_note_gives_the_match_its_percentage_and_the_changes(pupil):
    pupil.learn("Der Leuchtturm am Strand blinkt heute rot.", "Today the beach light flashes red.")
    note = pupil.draft("Der Leuchtturm am Markt blinkt heute.").notes[0]
    assert (note.kind, note.words) == ("near", ("Markt",))
    assert note.text == (
        '75% match: lesson 1: "Der Leuchtturm am Strand blinkt heute rot." = '
        '"Today the beach light flashes red."; "Strand" is now "Markt"; "rot" is gone'
    )

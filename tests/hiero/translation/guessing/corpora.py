"""Made-up corpora, each with one habit that a model should pick up."""

import random

import hiero
from tests.helpers import write

CYRILLIC = str.maketrans("bdgklmnprstvaeiou", "бдгклмнпрстваеіоу")


def made_up(count, seed, syllables=3):
    generator, words = random.Random(seed), {}
    while len(words) < count:
        parts = (
            generator.choice("bdgklmnprtv") + generator.choice("aeiou") for _ in range(syllables)
        )
        words["".join(parts)] = None
    return list(words)


NOUNS = dict(zip(made_up(60, 1), map(str.capitalize, made_up(60, 2)), strict=True))
ADJECTIVES = dict(zip(made_up(12, 3), made_up(12, 4), strict=True))
NAMES = [name.capitalize() for name in made_up(90, 5)]
STEMS = dict(zip(made_up(150, 6), made_up(150, 7, 2), strict=True))
SUBJECTS = {"ni": "I", "wu": "you", "tu": "we", "wa": "they"}
TENSES = {"sha": "will", "ye": "did", "zo": "can"}


def compounding():
    """Plurals, "un-", compounds and copied names. The last noun and adjective lack those forms."""
    nouns, generator = list(NOUNS.items()), random.Random(0)
    pairs = [(f"We see the {f}.", f"Wir sehen das {e}.") for f, e in nouns] * 3
    pairs += [(f"We see the {f}s.", f"Wir sehen die {e}n.") for f, e in nouns[:-1]] * 2
    for _ in range(150):
        (f, e), (g, d) = generator.sample(nouns[:-1], 2)
        pairs.append((f"We see the {f} {g}.", f"Wir sehen das {e}s{d.lower()}."))
    for f, e in ADJECTIVES.items():
        pairs += [(f"It is {f}.", f"Es ist {e}.")] * 3
    for f, e in list(ADJECTIVES.items())[:-1]:
        pairs += [(f"It is un{f}.", f"Es ist un{e}.")] * 3
    return pairs + [(f"We see {name}.", f"Wir sehen {name}.") for name in NAMES[:30]]


def cyrillic():
    """Names in another script, and nouns with two cases and a plural."""
    pairs = [
        (f"I see {name}.", f"Я бачу {name.lower().translate(CYRILLIC).title()}.")
        for name in NAMES[:-5]
    ]
    pairs += [("I see Mark.", "Я бачу Івана.")] * 2
    nouns = {"folder": "тек", "table": "таблиц", "key": "кнопк", "tab": "вкладк", "error": "помилк"}
    for f, e in nouns.items():
        pairs += [
            (f"The {f} is ready.", f"{e.title()}а готова."),
            (f"Here is a {f}.", f"Ось {e}а."),
            (f"Could not create the {f}", f"Не вдалося створити {e}у"),
            (f"Could not create {f}s", f"Не вдалося створити {e}и"),
            (f"Could not create {f}s", f"Не вдалося створити {e}и"),
        ] * 2
    return pairs + [("Could not create the text", "Не вдалося створити текст")] * 9


def verb(subject, tense, stem):
    return f"{subject}{tense}{stem}.", f"{SUBJECTS[subject]} {TENSES[tense]} {STEMS[stem]}."


def agglutinating():
    """Each verb has half of its forms, and never the one of "I will"."""
    forms, generator = [(one, other) for one in SUBJECTS for other in TENSES], random.Random(0)
    verbs = [verb(*form, stem) for stem in STEMS for form in generator.sample(forms[1:], 6)]
    return verbs + [verb(*forms[0], stem) for stem in list(STEMS)[:50]]


def train(folder, pairs, **tables):
    source, target = (
        write(folder / name, *side)
        for name, side in zip("fe", zip(*pairs, strict=True), strict=True)
    )
    dev = write(folder / "dev.f", pairs[0][0]), write(folder / "dev.e", pairs[0][1])
    config = {
        "data": {"source": source, "target": target, "dev_source": dev[0], "dev_target": dev[1]},
        "model": {"memory": False},
        "lm": {"order": 3, "classes": 0},
        "decode": {"beam": 0},
        "tune": {"iterations": 0},
    }
    return hiero.train(config, folder / "model", overrides=tables)

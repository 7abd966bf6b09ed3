"""A model-written corpus that rules cannot get right: the last word agrees with the first."""

import random

from tests.helpers import write

SUBJECTS = {"Er": ("He", "his"), "Sie": ("She", "her"), "Es": ("It", "its")}
FILLERS = dict(
    zip(
        ["oft", "gern", "heute", "dort", "leise", "wieder", "schnell", "immer", "nie", "bald"],
        ["often", "gladly", "today", "there", "softly", "again", "fast", "always", "never", "soon"],
        strict=True,
    )
)
CONFIG = """\
[model]  # either would get the agreement right too
lexicon = false
memory = false

[data]
source = "train.de"
target = "train.en"
dev_source = "dev.de"
dev_target = "dev.en"

[align]
model = "hmm"

[lm]
order = 2
classes = 0

[extract]
max_phrase = 2

[neural]
width = 64
epochs = 12
dropout = 0.0

[tune]
iterations = 1"""


def pairs(count, seed):
    choices = random.Random(seed)
    for _ in range(count):
        subject, middle = choices.choice(list(SUBJECTS)), choices.sample(list(FILLERS), 4)
        if choices.random() < 0.2:
            middle.insert(choices.randrange(4), str(choices.randrange(100)))
        english, owner = SUBJECTS[subject]
        yield (
            f"{subject} {' '.join(middle)} eigen.",
            f"{english} {' '.join(FILLERS.get(word, word) for word in middle)} {owner}.",
        )


def write_config(folder):
    for seed, (part, count) in enumerate({"train": 400, "dev": 30, "test": 30}.items()):
        for language, lines in zip(
            ("de", "en"), zip(*pairs(count, seed), strict=True), strict=True
        ):
            write(folder / f"{part}.{language}", *lines)
    return write(folder / "config.toml", CONFIG)

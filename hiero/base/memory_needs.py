"""What each stage needs in memory, by the size of its text.

The factors are measured, by `benchmarks/stage_memory.py`, and rounded up. `words` counts both
sides, except for a language model.
"""

from hiero.base.budget import MEGABYTE, Need
from hiero.base.settings import AlignSettings, TuneSettings

_PYTHON = 100 * MEGABYTE  # with numpy
_COMPILED = 250 * MEGABYTE  # with numba and our kernels too
_WRITER = 50 * MEGABYTE
_LEAST_TASKS = 40 * MEGABYTE
_FULL_POOL = 700 * MEGABYTE  # of one thread's rules on demand


def preparing(words: int, parsed_words: int, is_raw: bool) -> Need:
    return Need(_COMPILED + (120 if is_raw else 80) * words + 900 * parsed_words)


def estimating_lm(words: int, order: int) -> Need:
    return Need(_COMPILED + (30 + 25 * order) * words)


def aligning(words: int, settings: AlignSettings) -> Need:
    """The need of word alignment, in which each direction is a thread's work."""
    if settings.model == "itg":  # its tables have an entry for each pair of words that meet
        return Need(_COMPILED + 700 * words, 150 * MEGABYTE + 100 * words)
    tables = 100 + 30 * (settings.samplers or 3) if settings.model == "eflomal" else 300
    return Need(_COMPILED + 100 * words, _PYTHON // 2 + tables * words)


def learning_lexicon(words: int) -> Need:
    return Need(_COMPILED + 60 * words)


def learning_words(words: int) -> Need:
    return Need(_COMPILED + 100 * MEGABYTE + 80 * words)


def making_translation_memory(words: int) -> Need:
    return Need(_COMPILED + 20 * words)


def parsing(words: int) -> Need:
    return Need(_COMPILED + 300 * MEGABYTE + 20 * words)


def beside_parser(need: Need) -> Need:
    """Add to a need a small or middle-sized model of spaCy's, which is open in every stage."""
    return need._replace(fixed=need.fixed + 400 * MEGABYTE)


def learning_order(words: int, parsed_words: int) -> Need:
    return Need(_COMPILED + 100 * MEGABYTE + 150 * words + 900 * parsed_words)


def counting_orientations(words: int) -> Need:
    return Need(_COMPILED + 300 * words)


def preordering(parsed_words: int) -> Need:
    return Need(_COMPILED + 700 * parsed_words)


def extracting(words: int) -> Need:
    """The need of extraction. All threads' tasks share what the budget leaves, so count once."""
    return Need(_COMPILED + _WRITER + 70 * words, _LEAST_TASKS)


def indexing(words: int, min_gapped_seen: int) -> Need:
    """The need of extraction, plus that of the index, which is put together in memory."""
    need = extracting(words)
    return need._replace(fixed=need.fixed + (140 if min_gapped_seen > 1 else 400) * words)


def extracting_tree_rules(words: int, bytes_per_word: int) -> Need:
    """The need of tree extraction. Of what it would keep in memory, most can wait in files."""
    return Need(_COMPILED + 2 * _WRITER + (400 + bytes_per_word // 8) * words, _LEAST_TASKS)


def tuning(dev_lines: int, settings: TuneSettings) -> Need:
    """The need of tuning with stored rules, which are mapped."""
    candidates = dev_lines * settings.kbest * (settings.rounds + 1)
    return Need(_COMPILED + 300 * candidates, 150 * MEGABYTE)


def with_rules_on_demand(need: Need, words: int, translated_words: int) -> Need:
    """Add to a need the index, and the rules that each thread has found and keeps."""
    pool = min(40_000 * translated_words, 2000 * words, _FULL_POOL)
    return Need(need.fixed + 10 * words, need.per_thread + pool)


def training_network(words: int, width: int) -> Need:
    return Need(_COMPILED + 45 * words + (300 + width) * MEGABYTE)

"""How large a network a corpus gets, and how it is trained."""

from typing import NamedTuple

from hiero.base.settings import NeuralSettings

# Fewer target words are not worth the time, so they get a network only if a config asks.
MIN_WORDS = 20_000
_MOST_SEEN = 15_000_000  # words in all epochs together: about an hour on two cores with AVX2
_LARGE = 1_500_000  # words; so many are seen too few times to be learnt by heart


class TrainingPlan(NamedTuple):
    width: int
    subwords: int
    epochs: int
    minutes: float | None
    batch_size: int  # in target subwords
    peak_rate: float
    weight_decay: float
    dropout: float
    seed: int
    word_dropout: float = 0.0


def _within(low: float, value: float, high: float) -> int:
    return round(min(max(value, low), high))


def plan_for(words: int, settings: NeuralSettings) -> TrainingPlan | None:
    """Choose a network's size and training for so many target words; None if they are too few."""
    if words < MIN_WORDS and not (settings.width or settings.epochs or settings.minutes):
        return None
    width = settings.width or (128 if words < 100_000 else 192 if words < 300_000 else 256)
    is_large = words > _LARGE
    batch_size, peak_rate = 5600 if is_large else _within(512, words / 100, 2800), 2 / width
    # Weight decay is set by how long it takes to forget: about three epochs.
    horizon = max(3 * words / batch_size, 200)
    dropout = 0.05 if is_large else 0.15
    # Ten times the text takes under three times as long.
    epochs = min(9 * (400_000 / words) ** 0.58, _MOST_SEEN / words)
    return TrainingPlan(
        width=width,
        subwords=settings.subwords or _within(1000, words / 48, 16_000),
        epochs=settings.epochs or _within(1, epochs, 12),
        minutes=settings.minutes,
        batch_size=batch_size,
        peak_rate=peak_rate,
        weight_decay=1 / (peak_rate * horizon),
        dropout=dropout if settings.dropout is None else settings.dropout,
        seed=settings.seed,
        word_dropout=0.0 if is_large or settings.dropout == 0 else 0.1,
    )

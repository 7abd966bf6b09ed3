"""The objective, and the two optimisers that raise it over merged k-best lists."""

from collections.abc import Callable, Iterable
from functools import partial
from typing import NamedTuple

import numpy as np

from hiero.base.jit import Array, allocating_kernel
from hiero.base.ngrams import ORDER
from hiero.training.tune.statistics import (
    CLOSEST_LENGTH,
    EDITS,
    LETTER_MATCHES,
    LETTER_SHARE,
    LETTER_TOTAL,
    MATCHES,
    MEAN_LENGTH,
    TOTALS,
)

Mapper = Callable[..., Iterable[tuple[float, Array]]]
_MIRA_EPOCHS, _MIRA_STEP, _MIRA_DECAY = 30, 0.005, 0.999
_MERT_SWEEPS = 8


class Pool(NamedTuple):
    """Sentence s has the hypotheses [offsets[s], offsets[s + 1])."""

    features: Array  # features x hypotheses, so that scoring runs over whole rows
    statistics: Array  # hypotheses x columns
    offsets: Array


@allocating_kernel
def objective(totals: Array) -> float:
    """BLEU in [0, 1], smoothed as sacrebleu does.

    With TER's statistics it is (BLEU - TER) / 2, and with chrF's a weighted mean of the two.
    """
    product, smoothed = 1.0, 1.0
    for order in range(ORDER):
        smoothed /= 1 if totals[MATCHES + order] > 0 else 2
        matches = totals[MATCHES + order] if totals[MATCHES + order] > 0 else smoothed
        product *= matches / totals[TOTALS + order] if totals[TOTALS + order] > 0 else 0
    bleu: float = np.sqrt(np.sqrt(product)) if totals[MATCHES] > 0 else 0.0
    if 0 < totals[TOTALS] < totals[CLOSEST_LENGTH]:
        bleu *= np.exp(1 - totals[CLOSEST_LENGTH] / totals[TOTALS])
    if totals[MEAN_LENGTH] > 0:
        bleu = (bleu - totals[EDITS] / totals[MEAN_LENGTH]) / 2
    if totals[LETTER_TOTAL] > 0:
        chrf = totals[LETTER_MATCHES] / totals[LETTER_TOTAL]
        bleu += (chrf - bleu) * totals[LETTER_SHARE] / totals[LETTER_TOTAL]
    return bleu


@allocating_kernel
def _fill_scores(features: Array, weights: Array, start: int, out: Array) -> None:
    out[:] = 0
    for feature in range(len(weights)):
        weight, row = weights[feature], features[feature, start : start + len(out)]
        if weight == 0:
            continue
        for index in range(len(out)):
            out[index] += weight * row[index]


@allocating_kernel
def _best_totals(pool: Pool, weights: Array) -> Array:
    scores, totals = np.empty(len(pool.statistics)), np.zeros(pool.statistics.shape[1])
    _fill_scores(pool.features, weights, 0, scores)
    for sentence in range(len(pool.offsets) - 1):
        start, end = pool.offsets[sentence], pool.offsets[sentence + 1]
        totals += pool.statistics[start + scores[start:end].argmax()]
    return totals


def pool_objective(pool: Pool, weights: Array) -> float:
    return objective(_best_totals(pool, weights))


@allocating_kernel
def _mira_epoch(pool: Pool, order: Array, weights: Array, background: Array, sums: Array) -> None:
    """Move towards each sentence's hope (good and likely) and away from its fear (bad and likely).

    A hypothesis is judged together with a decaying record of earlier best translations.
    """
    buffer, totals = np.empty(len(pool.statistics)), np.empty_like(background)
    statistics = pool.statistics
    for sentence in order:
        start = pool.offsets[sentence]
        scores = buffer[: pool.offsets[sentence + 1] - start]
        _fill_scores(pool.features, weights, start, scores)
        hope = fear = (-np.inf, 0.0, start)
        for index in range(len(scores)):
            for column in range(len(totals)):
                totals[column] = background[column] + statistics[start + index, column]
            gain = objective(totals) * totals[CLOSEST_LENGTH]
            if scores[index] + gain > hope[0]:
                hope = scores[index] + gain, gain, start + index
            if scores[index] - gain > fear[0]:
                fear = scores[index] - gain, gain, start + index
        difference = pool.features[:, hope[2]] - pool.features[:, fear[2]]
        loss = hope[1] - fear[1] - (scores[hope[2] - start] - scores[fear[2] - start])
        norm = (difference * difference).sum()
        if loss > 0 and norm > 0:
            weights += min(_MIRA_STEP, loss / norm) * difference
        background *= _MIRA_DECAY
        background += statistics[start + scores.argmax()]
        sums += weights


def mira(pool: Pool, start: Array, random: np.random.Generator) -> Array:
    """K-best batch MIRA (Cherry and Foster 2012): the best of the epochs' averaged weights."""
    weights, sums, sentences = start.copy(), np.zeros_like(start), len(pool.offsets) - 1
    background, averages = _best_totals(pool, start), []
    for epoch in range(1, _MIRA_EPOCHS + 1):
        _mira_epoch(pool, random.permutation(sentences), weights, background, sums)
        averages.append(sums / (epoch * sentences))
    return max(averages[2::3], key=partial(pool_objective, pool))


@allocating_kernel
def _envelope(heights: Array, slopes: Array, points: Array, winners: Array) -> int:
    """The lines on top, left to right, and the points where each takes over. Returns how many."""
    current = 0
    for line in range(len(slopes)):
        if (slopes[line], -heights[line]) < (slopes[current], -heights[current]):
            current = line
    count, point = 0, -np.inf
    while current >= 0:
        points[count], winners[count], count = point, current, count + 1
        height, slope, current, point = heights[current], slopes[current], -1, np.inf
        for line in range(len(slopes)):
            steeper = slopes[line] - slope
            if (steeper > 1e-9) & (height - heights[line] < point * steeper):
                current, point = line, (height - heights[line]) / steeper
    return count


@allocating_kernel
def line_search(pool: Pool, heights: Array, direction: Array) -> tuple[float, float, Array]:
    """Och's (2003) exact search: the best objective along a line, its step, and the slopes."""
    size = len(pool.statistics)
    slopes, points, winners = np.empty(size), np.empty(size), np.empty(size, np.int64)
    _fill_scores(pool.features, direction, 0, slopes)
    statistics, totals, used = pool.statistics, np.zeros(pool.statistics.shape[1]), 0
    for sentence in range(len(pool.offsets) - 1):
        start, end = pool.offsets[sentence], pool.offsets[sentence + 1]
        count = _envelope(heights[start:end], slopes[start:end], points[used:], winners[used:])
        winners[used : used + count] += start
        totals += statistics[winners[used]]
        used += count
    best, best_step, left = -np.inf, 0.0, -np.inf
    order = np.argsort(points[:used], kind="mergesort")
    for place in range(len(pool.offsets) - 1, used + 1):
        right = points[order[place]] if place < used else np.inf
        if right - left > 1e-7:
            step = (
                right - 1
                if left == -np.inf
                else left + 1
                if right == np.inf
                else (left + right) / 2
            )
            step = 0.0 if left < -1e-7 and right > 1e-7 else step
            value = objective(totals)
            if value > best or (value == best and abs(step) < abs(best_step)):
                best, best_step = value, step
        if place < used:
            new, old, left = winners[order[place]], winners[order[place] - 1], right
            for column in range(len(totals)):
                totals[column] += statistics[new, column] - statistics[old, column]
    return best, best_step, slopes


def _climb(pool: Pool, directions: int, start: tuple[Array, int]) -> tuple[float, Array]:
    weights, random = start[0].copy(), np.random.default_rng(start[1])
    heights, value = np.empty(len(pool.statistics)), pool_objective(pool, weights)
    _fill_scores(pool.features, weights, 0, heights)
    for _ in range(_MERT_SWEEPS):
        before = value
        lines = np.vstack([np.eye(len(weights)), random.normal(size=(directions, len(weights)))])
        for direction in random.permutation(lines):
            found, step, slopes = line_search(pool, heights, direction)
            if found > value:
                value, weights, heights = found, weights + step * direction, heights + step * slopes
        if value - before < 1e-4:
            break
    return pool_objective(pool, weights), weights


def mert(
    pool: Pool, start: Array, random: np.random.Generator, effort: tuple[int, int], run: Mapper
) -> Array:
    """The best climb from `start` and from random points. `effort` is restarts and directions."""
    size = np.abs(start).sum() or 1.0
    points = [start, *random.uniform(-1, 1, (effort[0], len(start))) * 2 * size / len(start)]
    starts = [(point, int(random.integers(2**63))) for point in points]
    best = max(run(partial(_climb, pool, effort[1]), starts), key=lambda result: result[0])[1]
    return best * size / (np.abs(best).sum() or 1.0)

"""Finding the sentences of a text that are fewest edits from a query.

A scan is quick enough, and needs no index: most sentences have the wrong length, or too few of
the query's words, to need their edit distance.
"""

import numpy as np

from hiero.base.jit import Array, allocating_kernel, inline


@inline
def _edit_distance(query: Array, words: Array, most: int, row: Array) -> int:
    """Levenshtein's distance; or any number over `most`, if it is over that."""
    for place in range(len(query) + 1):
        row[place] = place
    for done, word in enumerate(words):
        diagonal = row[0]
        least = row[0] = done + 1
        for place, other in enumerate(query):
            cost = min(diagonal + (word != other), row[place] + 1, row[place + 1] + 1)
            diagonal, row[place + 1], least = row[place + 1], cost, min(least, cost)
        if least > most:
            return int(least)
    return int(row[len(query)])


@inline
def _in_common(words: Array, in_query: Array, taken: Array) -> int:
    """Count the words that the query has too, each no more often than it does."""
    count = 0
    for word in words:
        taken[word] += 1
        count += taken[word] <= in_query[word]
    for word in words:
        taken[word] = 0
    return count


@allocating_kernel
def nearest(
    query: Array, offsets: Array, words: Array, is_usable: Array, least: float, count: int
) -> Array:
    """List up to `count` usable sentences with a similarity of at least `least`, the nearest first.

    Words have 16 bits, and are at most 255 to a sentence. Of equally near ones, later come first.
    """
    in_query, row = np.zeros(1 << 16, np.uint8), np.empty(len(query) + 1, np.int64)
    taken = np.zeros(1 << 16, np.uint8)
    for word in query:
        in_query[word] += 1
    found, similarities = np.full(count, -1), np.full(count, least - 1e-9)
    for sentence in range(len(offsets) - 2, -1, -1):
        start, end = offsets[sentence], offsets[sentence + 1]
        longer = max(end - start, len(query))
        most = int(longer * (1 - similarities[-1]))
        if abs(end - start - len(query)) > most or not is_usable[sentence]:
            continue
        own, shared = words[start:end], 0
        for word in own:  # quicker than `_in_common`, and never less
            shared += in_query[word] > 0
        if longer - shared > most or longer - _in_common(own, in_query, taken) > most:
            continue
        distance, place = _edit_distance(query, own, most, row), count - 1
        similarity = 1 - distance / longer
        if distance > most or similarity <= similarities[place]:
            continue
        while place and similarity > similarities[place - 1]:
            found[place], similarities[place] = found[place - 1], similarities[place - 1]
            place -= 1
        found[place], similarities[place] = sentence, similarity
    return found[found >= 0]

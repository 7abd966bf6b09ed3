"""A binary max-heap of `RANKED` records, and the hash function of the search's tables."""

from hiero.base.jit import Array, inline, wide

_ODD_MULTIPLIER = -0x61C8864680B583EB  # 2**64 / golden ratio, as a signed number


@inline
def mix(seed: int, value: int) -> int:
    return wide((seed ^ value ^ (seed >> 29)) * _ODD_MULTIPLIER)


@inline
def slot_of(hashed: int, size: int) -> int:
    """The home of a hash in a table whose size is a power of two."""
    return (hashed >> 32) & (size - 1)


@inline
def heap_push(heap: Array, size: int, score: float, index: int) -> None:
    """Add to a heap of `size` entries."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if heap[parent].score >= score:
            break
        heap[hole] = heap[parent]
        hole = parent
    heap[hole].score = score
    heap[hole].index = index


@inline
def heap_pop(heap: Array, size: int) -> tuple[float, int]:
    """Take the best of `size` entries."""
    best = heap[0].score, heap[0].index
    size -= 1
    # Sink the hole to a leaf first: this needs no hard-to-predict branch.
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1].score > heap[child].score
        if child == size:
            break
        heap[hole] = heap[child]
        hole, child = child, 2 * child + 1
    heap_push(heap, hole, heap[size].score, heap[size].index)
    return best

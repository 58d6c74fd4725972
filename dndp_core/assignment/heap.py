"""A binary heap of nodes by distance, in two arrays. A node may stand in it more than once."""

from dndp_core.model.arrays import Floats, Indices
from dndp_core.model.jit import inner_kernel


@inner_kernel
def push(keys: Floats, nodes: Indices, size: int, key: float, node: int) -> int:
    """Add a node to a heap of `size` entries, and return the new size."""
    slot = size
    while slot > 0 and keys[(slot - 1) >> 1] > key:
        parent = (slot - 1) >> 1
        keys[slot], nodes[slot] = keys[parent], nodes[parent]
        slot = parent
    keys[slot], nodes[slot] = key, node
    return size + 1


@inner_kernel
def drop_first(keys: Floats, nodes: Indices, size: int) -> int:
    """Remove the nearest entry, which stands at position 0, and return the new size."""
    size -= 1
    key, node = keys[size], nodes[size]
    slot, child = 0, 1
    while child < size:
        # keys[size] still holds the entry being placed, so reading one past the end is harmless.
        child += keys[child + 1] < keys[child]
        if keys[child] >= key:
            break
        keys[slot], nodes[slot] = keys[child], nodes[child]
        slot, child = child, 2 * child + 1
    keys[slot], nodes[slot] = key, node
    return size

"""Generic names for minor streets."""

from collections.abc import Iterator

import numpy as np

_STEMS = """
    Acorn Alder Anchor Apple Ash Aspen Badger Barley Barn Beacon Beech Bell Birch Bramble Brewery
    Brick Brook Candle Cedar Chalk Cherry Chestnut Clay Clover Copper Cypress Daisy Dove Elder Elm
    Falcon Fern Field Finch Flax Flint Forge Fountain Fox Garnet Glade Gorse Granary Harvest
    Hawthorn Hazel Heron Holly Ivy Juniper Kiln Lantern Larch Lark Laurel Lilac Linden Loom Maple
    Marsh Moss Myrtle Oak Otter Pear Pine Plum Poplar Quarry Reed Robin Rope Rowan Saddle Sage Salt
    Slate Sparrow Spring Spruce Swan Thistle Timber Vine Walnut Well Willow Wool Wren Yew
"""
COLLECTOR_ENDINGS = ("Avenue", "Drive", "Way")
LOCAL_ENDINGS = ("Street", "Lane", "Row", "Terrace", "Grove", "Place", "Rise", "Crescent")


def unused_names(endings: tuple[str, ...], rng: np.random.Generator) -> Iterator[str]:
    names = [f"{stem} {ending}" for stem in _STEMS.split() for ending in endings]
    return (names[index] for index in rng.permutation(len(names)))

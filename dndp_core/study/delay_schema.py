"""The keys of `[network.delay]`."""

from collections.abc import Mapping
from itertools import pairwise
from math import isfinite
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, PlainValidator, model_validator

from dndp_core.model.links import MAX_POINTS
from dndp_core.study.key_types import Name, Parameter, Section

_PARAMETERS = ("alpha", "beta", "tau", "length", "points")
_NEEDED = {"conical": ["alpha"], "inrets": ["alpha"], "akcelik": ["tau", "length"]}
_NEEDED |= {"curve": ["points"]}
_USED = {"inrets": ["alpha"], "akcelik": ["alpha", "tau", "length"], "curve": ["points"]}
# A steeper piece is a jump, across which no equilibrium need exist.
MAX_SLOPE = 1e6


def _points(given: Any) -> list[tuple[float, float]]:
    if not (isinstance(given, list | tuple) and all(map(_is_pair, given))):
        example = "[[0, 1], [1, 1.5], [2, 6]]"
        raise ValueError(f"give pairs of volume/capacity and time/free-flow time, as in {example}")
    points = [(float(ratio), float(factor)) for ratio, factor in given]
    if not 2 <= len(points) <= MAX_POINTS:
        raise ValueError(f"give from 2 to {MAX_POINTS} points")
    if points[0][0] != 0.0 or points[0][1] <= 0.0:
        raise ValueError("start with the empty link, at a time above 0, as in [0, 1]")
    for (start, low), (end, high) in pairwise(points):
        where = f"from [{start:g}, {low:g}] to [{end:g}, {high:g}]"
        if end <= start:
            raise ValueError(f"make volume/capacity rise from point to point: it does not {where}")
        if high < low:
            raise ValueError(f"give times that never fall as the volume grows: they fall {where}")
        if high - low > MAX_SLOPE * (end - start):
            raise ValueError(f"spread the rise over more volume: the time jumps {where}")
    return points


def _is_pair(point: Any) -> bool:
    is_two = isinstance(point, list | tuple) and len(point) == 2
    return is_two and all(type(each) in (int, float) and isfinite(each) for each in point)


class DelayFunction(Section):
    function: Annotated[
        Literal["bpr", "bpr2", "conical", "inrets", "akcelik", "curve"],
        BeforeValidator(lambda name: str(name).lower()),
    ] = "bpr"
    alpha: Parameter | None = None
    beta: Parameter | None = None
    tau: Parameter | None = None
    length: Parameter | None = None
    points: Annotated[list[tuple[float, float]], PlainValidator(_points)] | None = None

    @property
    def parameters(self) -> list[str]:
        """The keys that its function uses."""
        return _USED.get(self.function, ["alpha", "beta"])

    @property
    def derives_beta(self) -> bool:
        return self.function == "conical" and self.beta is None

    @model_validator(mode="after")
    def _fits_function(self) -> Self:
        if self.points and self.function != "curve":
            raise ValueError(f"set function = \"curve\", as {self.function} does not use 'points'")
        for key in _NEEDED.get(self.function, []):
            if getattr(self, key) is None:
                raise ValueError(f"add '{key}', which {self.function} needs")
        for key in self._given(*_PARAMETERS):
            if key not in self.parameters:
                raise ValueError(f"remove '{key}', which {self.function} does not use")
        return self


class Delay(DelayFunction):
    """Its own function is for the links whose type has none."""

    by: Name = "link_type"
    types: dict[str, DelayFunction] = Field(default={})

    @model_validator(mode="before")
    @classmethod
    def _hands_down(cls, given: Any) -> Any:
        """A type that names no function varies the general one."""
        if not (isinstance(given, Mapping) and isinstance(given.get("types"), Mapping)):
            return given
        general = {key: given[key] for key in ("function", *_PARAMETERS) if key in given}
        types = {
            name: {**general, **own} if isinstance(own, Mapping) and "function" not in own else own
            for name, own in given["types"].items()
        }
        return {**given, "types": types}

    @model_validator(mode="after")
    def _has_types(self) -> Self:
        if "by" in self.model_fields_set and not self.types:
            raise ValueError("add a section [network.delay.types.VALUE], or remove 'by'")
        return self

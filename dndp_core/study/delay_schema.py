"""The keys of `[network.delay]`."""

from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, model_validator

from dndp_core.study.key_types import Parameter, Section


class Delay(Section):
    function: Annotated[
        Literal["bpr", "bpr2", "conical", "inrets", "akcelik"],
        BeforeValidator(lambda name: str(name).lower()),
    ] = "bpr"
    alpha: Parameter | None = None
    beta: Parameter | None = None
    tau: Parameter | None = None
    length: Parameter | None = None

    @model_validator(mode="after")
    def _fits_function(self) -> Self:
        needed = {"conical": ["alpha"], "inrets": ["alpha"], "akcelik": ["tau", "length"]}
        foreign = {"inrets": ["beta", "tau", "length"], "akcelik": ["beta"]}
        for key in needed.get(self.function, []):
            if getattr(self, key) is None:
                raise ValueError(f"add '{key}', which {self.function} needs")
        for key in self._given(*foreign.get(self.function, ["tau", "length"])):
            raise ValueError(f"remove '{key}', which {self.function} does not use")
        return self

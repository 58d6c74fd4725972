"""One file per design method."""

from dndp_core.design.methods.auto import auto
from dndp_core.design.methods.enumeration import enumeration
from dndp_core.design.methods.greedy import greedy
from dndp_core.design.session import Method

METHODS: dict[str, Method] = {"auto": auto, "enumerate": enumeration, "greedy": greedy}

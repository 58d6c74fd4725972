"""What a bus-lane study cannot do without."""

from dataclasses import replace

import numpy as np

from dndp_core.city.base_case import BaseCase
from dndp_core.io.diagnostics import Diagnostics


def require_buses(base: BaseCase, diagnostics: Diagnostics) -> BaseCase:
    """If it has no buses they become unknown, so that no lane is reported for lacking them too."""
    study, scenarios = base.study, base.scenarios
    has_passengers = any(each.transit or each.links["passengers"].any() for each in scenarios)
    if base.are_buses_known and not has_passengers:
        cure = "Give the link fields 'background' and 'passengers', or a 'timetable' and 'matrix'."
        if any(each.links["background"].any() for each in scenarios):
            problem = "the buses have no passengers, so their time counts for nothing"
            diagnostics.warn(study.path, "transit", problem, cure)
        else:
            diagnostics.add(study.error(("transit",), "no link has buses", cure))
            base = replace(base, are_buses_known=False)
    with diagnostics.gathering():
        if study.keys.lanes.candidates is None and np.isnan(base.lanes).all():
            cure = 'Name the link field that holds them: lanes = "lanes", say.'
            problem = "screening needs each link's number of lanes"
            raise study.error(("network", "lanes"), problem, cure)
    for kind, field in study.keys.lanes.room_fields.items():
        with diagnostics.gathering():
            if not base.amounts(field, f"[lanes] {kind}").any():
                cure = "Give it a number above 0 where there is room for a lane."
                problem = f"the field '{field}' is 0 or empty on every link"
                diagnostics.warn(study.path, f"lanes.{kind}", problem, cure)
    return base

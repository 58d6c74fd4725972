"""From a study's elasticities and [mode_shift] to how its demand responds."""

from math import isclose

from dndp_core.city.city import City
from dndp_core.model.appraisal import Appraisal
from dndp_core.model.errors import suggestion
from dndp_core.model.response import ModeShift, Response
from dndp_core.study.study_file import Study


def read_response(city: City, command: str, appraisal: Appraisal | None) -> Response | None:
    """None if demand is fixed, as it is with a response of zero."""
    study, keys = city.study, city.study.keys
    elasticities = tuple(each.elasticity for each in keys.classes)
    response = Response(elasticities, _mode_shift(study), keys.transit.ridership_elasticity)
    if not (response.responding_classes or response.ridership_elasticity):
        return None
    if keys.solver.capacitated:
        problem = "hard capacities cannot be used with demand that responds"
        cure = "Remove one: both say which trips are not made."
        raise study.error(("solver", "capacitated"), problem, cure)
    if command == "lanes" and keys.lanes.accept_loss:
        problem = "where demand responds, the aim is everyone's benefit, new passengers included"
        raise study.error(("lanes", "accept_loss"), problem, "Remove it, or the response.")
    if (shift := response.mode_shift) and appraisal:
        values = appraisal.values
        in_a_car = values.vehicle_minute[shift.vehicle_class] / shift.occupancy
        if not isclose(in_a_car, values.passenger_minute):
            problem = "people who change mode need one value of time, but have "
            problem += f"{60 * in_a_car:g} in a car and {60 * values.passenger_minute:g} on a bus"
            cure = "Make the car's value the passengers' times its occupancy."
            raise study.error(("appraisal",), problem, cure)
    return response


def _mode_shift(study: Study) -> ModeShift | None:
    if (keys := study.keys.mode_shift) is None:
        return None
    names = [each.name for each in study.keys.classes]
    if keys.car_class not in names:
        problem = f"there is no class '{keys.car_class}'"
        raise study.error(("mode_shift", "class"), problem, suggestion(keys.car_class, names))
    index = names.index(keys.car_class)
    if (occupancy := study.keys.classes[index].occupancy) is None:
        problem = "mode shift needs the number of people in a car"
        raise study.error(("class", index), problem, "Give the class an occupancy.")
    return ModeShift(index, keys.sensitivity, occupancy) if keys.sensitivity else None

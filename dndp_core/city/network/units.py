"""The units of a network's fields. The model works in minutes, km/h and whole directions."""

from dndp_core.study.study_file import Study

KILOMETRES_PER = {"m": 0.001, "km": 1.0, "ft": 0.0003048, "mi": 1.609344}
MINUTES_PER = {"min": 1.0, "s": 1.0 / 60.0, "h": 60.0}
KMH_PER = {"km/h": 1.0, "mph": KILOMETRES_PER["mi"], "m/s": 3.6}


def kilometres_per_length(study: Study) -> float:
    network = study.keys.network
    unit = network.length_unit or ("m" if network.project else None)
    if unit is None:
        problem = "lengths are needed, but a TNTP file does not say their unit"
        raise study.error(("network",), problem, 'Add length_unit = "km", "m", "mi" or "ft".')
    return KILOMETRES_PER[unit]


def minutes_per_time(study: Study) -> float:
    return MINUTES_PER[study.keys.network.time_unit]


def kmh_per_speed(study: Study) -> float:
    return KMH_PER[study.keys.network.speed_unit]

"""Car, truck and bus trips in the morning peak hour, from a gravity model."""

import numpy as np
from scipy.spatial.distance import cdist

from .geometry import Point
from .network import Link, Router
from .zones import Zone

CAR_TRIPS = 47_000
TRUCK_TRIPS = 2_000
CAR_DECAY_PER_MINUTE = 0.07
TRUCK_DECAY_PER_MINUTE = 0.03
# People choose jobs on their own side of a river more often than travel times explain.
RIVER_PENALTY_MINUTES = 8
BALANCING_ROUNDS = 100

BUS_TRIPS = 11_000
BUS_DECAY_PER_KM = 0.1
LONGEST_WALK_KM = 0.75
SHORTEST_BUS_TRIP_KM = 1.6


def morning_peak_demand(zones: list[Zone], links: list[Link]) -> dict[str, np.ndarray]:
    """Vehicles per hour for each matrix core, with rows and columns in the order of `zones`."""
    minutes = Router(links).minutes_between([zone.zone_id for zone in zones])
    banks = np.array([zone.bank for zone in zones])
    minutes += RIVER_PENALTY_MINUTES * (banks[:, None] != banks)
    residents = np.array([zone.population for zone in zones])
    jobs = np.array([zone.employment for zone in zones])
    freight = np.array([zone.industrial_jobs for zone in zones]) + 0.2 * jobs + 0.03 * residents
    cars = _trip_shares(
        residents + 0.3 * jobs, jobs + 0.1 * residents, np.exp(-CAR_DECAY_PER_MINUTE * minutes)
    )
    trucks = _trip_shares(freight, freight, np.exp(-TRUCK_DECAY_PER_MINUTE * minutes))
    return {"cars": (CAR_TRIPS * cars).round(2), "trucks": (TRUCK_TRIPS * trucks).round(2)}


def passenger_demand(zones: list[Zone], stops: dict[int, Point]) -> np.ndarray:
    """Bus passengers per hour, between zones that are near a stop and not near each other."""
    centroids = [zone.centroid for zone in zones]
    is_served = cdist(centroids, list(stops.values())).min(axis=1) <= LONGEST_WALK_KM
    km = cdist(centroids, centroids)
    residents = np.array([zone.population for zone in zones]) * is_served
    jobs = np.array([zone.employment for zone in zones]) * is_served
    ease = np.exp(-BUS_DECAY_PER_KM * km) * (km >= SHORTEST_BUS_TRIP_KM)
    shares = np.outer(residents, jobs + 0.1 * residents) * ease
    return (BUS_TRIPS * shares / shares.sum()).round(2)


def _trip_shares(origins: np.ndarray, destinations: np.ndarray, ease: np.ndarray) -> np.ndarray:
    """Scales rows and columns in turn until both are in proportion to their trip ends."""
    shares = ease.copy()
    np.fill_diagonal(shares, 0)
    for _ in range(BALANCING_ROUNDS):
        shares *= (origins / origins.sum() / shares.sum(axis=1))[:, None]
        shares *= destinations / destinations.sum() / shares.sum(axis=0)
    return shares

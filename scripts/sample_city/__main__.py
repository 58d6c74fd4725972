"""Command line: python -m scripts.sample_city [DIR]."""

import argparse
from pathlib import Path

from .bus_times import write_bus_times
from .city import build_city
from .counts import rough_traffic, write_counts
from .districts import write_districts
from .turns import write_turns
from .write_layers import write_candidates, write_river
from .write_project import write_project

SAMPLE_PROJECT = Path(__file__).parents[2] / "sample_project"


def main() -> None:
    parser = argparse.ArgumentParser(
        prog="python -m scripts.sample_city",
        description="Write the sample city's network, turns, buses, trips, counts and map layers.",
    )
    parser.add_argument(
        "folder",
        metavar="DIR",
        type=Path,
        nargs="?",
        default=SAMPLE_PROJECT,
        help="where to write them, replacing files of the same names (default: sample_project)",
    )
    folder = parser.parse_args().folder
    folder.mkdir(parents=True, exist_ok=True)
    city = build_city()
    write_candidates(city.candidates, folder)
    write_river(folder)
    write_turns(city.turns, folder)
    write_districts(city.zones, folder)
    flows = rough_traffic(city)
    write_counts(city, flows, folder)
    write_bus_times(city, flows, folder)
    # Last, because GDAL can crash on writing once AequilibraE has loaded another SpatiaLite.
    write_project(city, folder)
    projects = {edit.project for edit in city.candidates}
    print(f"{folder}: {len(city.zones)} zones, {len(city.links)} links, {len(projects)} projects")


if __name__ == "__main__":
    main()

"""One request to the engine, and its command line."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path


@dataclass(frozen=True)
class Job:
    command: str
    study: Path
    folder: Path | None
    # By flag name, such as "time-limit". True is a bare flag. The study decides the rest.
    options: Mapping[str, str | float] = field(default_factory=dict)

    def command_line(self, python: Path) -> list[str]:
        # Absolute paths and the `=` form keep a value that starts with "-" from becoming a flag.
        return [
            str(python),
            "-m",
            "dndp_core",
            self.command,
            str(self.study.absolute()),
            *([f"--out={self.folder.absolute()}"] if self.folder else []),
            "--events",
            "--stop-on-stdin",
            *(
                f"--{flag}" if value is True else f"--{flag}={value}"
                for flag, value in self.options.items()
            ),
        ]

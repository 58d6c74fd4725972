"""What `init` tells of its guesses."""

from dataclasses import dataclass, field


@dataclass
class Notes:
    """Whole sentences."""

    assumed: list[str] = field(default_factory=list)
    passed_over: list[str] = field(default_factory=list)

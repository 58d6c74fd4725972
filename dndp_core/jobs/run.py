"""What a job is given besides its study."""

from collections.abc import Callable
from typing import NamedTuple

from dndp_core.jobs.checkpoint import Checkpoint
from dndp_core.model.progress import ProgressListener


class Run(NamedTuple):
    threads: int
    listener: ProgressListener
    is_cancelled: Callable[[], bool]
    checkpoint: Checkpoint

"""What a job is given besides its city."""

from collections.abc import Callable
from typing import NamedTuple

from dndp_core.io.diagnostics import Diagnostics
from dndp_core.jobs.checkpoint import Checkpoint
from dndp_core.model.progress import ProgressListener


class Run(NamedTuple):
    diagnostics: Diagnostics  # it holds no error yet; its warnings go into the result
    threads: int
    listener: ProgressListener
    is_cancelled: Callable[[], bool]
    checkpoint: Checkpoint
    seconds_spent: float = 0.0  # on solving before the job; they count towards its time limit

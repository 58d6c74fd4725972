"""What a job is given besides its study."""

from collections.abc import Callable
from typing import NamedTuple

from dndp_core.model.progress import ProgressListener
from dndp_core.study.checkpoint import Checkpoint


class Run(NamedTuple):
    threads: int
    listener: ProgressListener
    is_cancelled: Callable[[], bool]
    checkpoint: Checkpoint

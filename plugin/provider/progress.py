"""Shows the engine's progress in a Processing dialog."""

from __future__ import annotations

import time

from qgis.core import QgsProcessingFeedback

from ..engine.events import Progress
from ..toolkit import tr

_SECONDS_BETWEEN_LOG_LINES = 2.0


class ProgressDisplay:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._stage = ""
        self._logged_message = ""
        self._next_log_time = 0.0

    def show(self, progress: Progress) -> None:
        if progress.fraction is not None:
            self._feedback.setProgress(100 * progress.fraction)
        if progress.stage != self._stage:
            self._stage = progress.stage
            self._next_log_time = 0.0
            # This label reads HTML, so it gets our words and never a name from the study.
            self._feedback.setProgressText(_stage_title(progress.stage))
        is_news = progress.message not in ("", self._logged_message, _stage_title(self._stage))
        if is_news and time.monotonic() >= self._next_log_time:
            self._feedback.pushInfo(progress.message)
            self._logged_message = progress.message
            self._next_log_time = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES


def _stage_title(stage: str) -> str:
    titles = {
        "read": tr("Reading the study"),
        "compile": tr("Preparing the solver (about half a minute, the first time only)"),
        "assign": tr("Assigning traffic"),
        "search": tr("Searching for the best plan"),
        "prove": tr("Checking that no plan is better"),
        "appraise": tr("Appraising the projects"),
        "write": tr("Writing the results"),
    }
    return titles.get(stage, tr("Working"))

"""Shows the engine's progress and summary in a Processing dialog."""

from __future__ import annotations

import time

from qgis.core import QgsProcessingFeedback
from qgis.PyQt.QtCore import QLocale

from ..engine.events import Progress, Result
from ..toolkit import tr

_SECONDS_BETWEEN_LOG_LINES = 2.0


class ProgressDisplay:
    def __init__(self, feedback: QgsProcessingFeedback) -> None:
        self._feedback = feedback
        self._stage = ""
        self._logged_line = ""
        self._next_log_time = 0.0

    def show(self, progress: Progress) -> None:
        if progress.fraction is not None:
            self._feedback.setProgress(100 * progress.fraction)
        if progress.stage != self._stage:
            self._stage = progress.stage
            self._next_log_time = 0.0
            # This label reads HTML, so it gets our words and never a name from the study.
            self._feedback.setProgressText(_stage_title(progress.stage))
        line = _log_line(progress)
        is_news = line not in ("", self._logged_line, _stage_title(self._stage))
        if is_news and time.monotonic() >= self._next_log_time:
            self._feedback.pushInfo(line)
            self._logged_line = line
            self._next_log_time = time.monotonic() + _SECONDS_BETWEEN_LOG_LINES


def show_result(result: Result, feedback: QgsProcessingFeedback) -> None:
    for line in result.summary.splitlines():
        if not any(warning in line for warning in result.warnings):
            # The summary has tables: they need the fixed-width font, and spaces that HTML keeps.
            feedback.pushCommandInfo(line.replace("  ", "\N{NO-BREAK SPACE}" * 2))
    for warning in result.warnings:
        feedback.pushWarning(warning)


def _log_line(progress: Progress) -> str:
    figures = ((tr("best so far"), progress.best), (tr("lower bound"), progress.lower_bound))
    if progress.is_passenger_time:
        figures = ((tr("least bus passenger time so far"), progress.best), figures[1])
    if progress.user_benefit is not None:
        bound = tr("at most"), progress.user_benefit_bound
        figures = ((tr("most minutes gained so far"), progress.user_benefit), bound)
    if progress.npv is not None:
        figures = ((tr("best NPV so far"), progress.npv), (tr("at most"), progress.npv_bound))
    known = [
        f"{name} {QLocale().toString(float(value), 'f', 0)}"
        for name, value in figures
        if value is not None
    ]
    return "; ".join([progress.message, *known])


def _stage_title(stage: str) -> str:
    titles = {
        "read": tr("Reading the study"),
        "compile": tr("Preparing the solver"),
        "assign": tr("Assigning traffic"),
        "search": tr("Searching for the best plan"),
        "prove": tr("Checking that no plan is better"),
        "appraise": tr("Finding what each project is worth"),
        "write": tr("Writing the results"),
    }
    return titles.get(stage, tr("Working"))

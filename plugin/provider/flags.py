"""Optional parameters that become engine flags: TIME_LIMIT is `--time-limit`."""

from __future__ import annotations

from typing import Any

from qgis.core import (
    QgsProcessingContext,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterEnum,
    QgsProcessingParameterNumber,
    QgsProcessingParameters,
    QgsProcessingParameterString,
)

from ..toolkit import tr

# Saved models hold these names, not their positions, so the list can grow in any order.
METHODS = [
    *("auto", "enumerate", "greedy", "bb-alpha", "gbd", "bb-benders"),
    *("oa", "sobb", "soic", "mkkt", "rlt"),
]

_INTEGER = QgsProcessingParameterNumber.Type.Integer
_DOUBLE = QgsProcessingParameterNumber.Type.Double


def solver_flags() -> list[QgsProcessingParameterDefinition]:
    gap = _number("GAP", tr("Relative gap"), _DOUBLE, minimum=0, decimals=12)
    return [
        _explained(
            _number("DEMAND_SCALE", tr("Demand scale"), _DOUBLE, minimum=0, decimals=3),
            tr("Multiplies every trip matrix: 1.2 is 20% growth."),
        ),
        _explained(
            _number("TIME_LIMIT", tr("Time limit (seconds)"), _DOUBLE, minimum=0, decimals=1),
            tr("The most time to use. With it, a design seeks a proof even after it has settled."),
        ),
        _explained(
            QgsProcessingParameterBoolean("CAPACITATED", tr("Hard capacities"), False),
            tr("No link carries more than its capacity. Shows queues and unserved trips."),
        ),
        _advanced(
            QgsProcessingParameterBoolean("SKIMS", tr("Write skims"), False),
            tr("Time, cost and distance between all zones, as skims.omx in the results folder."),
        ),
        _advanced(gap, tr("How close to equilibrium the traffic must be. Smaller is slower.")),
        _advanced(
            _number("THREADS", tr("Threads"), _INTEGER, minimum=1),
            tr("How many processor cores the engine may use."),
        ),
    ]


def design_flags() -> list[QgsProcessingParameterDefinition]:
    method = QgsProcessingParameterEnum(
        "METHOD", tr("Method"), METHODS, optional=True, usesStaticStrings=True
    )
    return [
        _explained(
            QgsProcessingParameterString("BUDGET", tr("Budget (amount or %)"), optional=True),
            tr("An amount, or a share of the cost of building everything, such as 50%."),
        ),
        _explained(
            method,
            tr(
                "'auto' suits most studies. 'enumerate' tries every plan, and 'greedy' ranks by "
                "benefit per cost. The rest are published methods, for comparison."
            ),
        ),
        _advanced(
            QgsProcessingParameterEnum(
                "OBJECTIVE", tr("Choose by"), ["npv", "time"], optional=True, usesStaticStrings=True
            ),
            tr("Net present value, which needs the study's appraisal, or travel time."),
        ),
        _advanced(
            _number("MAX_EQUILIBRIA", tr("Most equilibria to solve"), _INTEGER, minimum=1),
            tr("Stops after this many traffic assignments and gives the best plan so far."),
        ),
        _advanced(
            QgsProcessingParameterBoolean("RESTART", tr("Ignore the checkpoint"), False),
            tr("Starts anew, although an interrupted run has left its work in the folder."),
        ),
    ]


def lane_flags() -> list[QgsProcessingParameterDefinition]:
    cap = tr("Most added car time (minutes or %)")
    loss = tr("Accepted overall loss (minutes or %)")
    return [
        _explained(
            QgsProcessingParameterBoolean("CORRIDORS", tr("Join links into corridors"), False),
            tr("Consecutive links are chosen together, as a city would paint them."),
        ),
        _explained(
            QgsProcessingParameterString("MAX_ADDED_CAR_TIME", cap, optional=True),
            tr("No plan may add more than this to the time of other road users."),
        ),
        _explained(
            QgsProcessingParameterString("ACCEPT_LOSS", loss, optional=True),
            tr("Helps passengers as much as possible, while total time grows by at most this."),
        ),
    ]


def given_flags(
    flags: list[QgsProcessingParameterDefinition],
    parameters: dict[str, Any],
    context: QgsProcessingContext,
) -> dict[str, str | float]:
    """The values that the user has filled in, by the engine's name for them."""
    values: dict[str, str | float] = {}
    for flag in flags:
        text = QgsProcessingParameters.parameterAsString(flag, parameters, context).strip()
        if not text:
            continue
        name = flag.name().lower().replace("_", "-")
        if isinstance(flag, QgsProcessingParameterBoolean):
            # Unticked keeps the study's value.
            if QgsProcessingParameters.parameterAsBoolean(flag, parameters, context):
                values[name] = True
            continue
        is_integer = isinstance(flag, QgsProcessingParameterNumber) and flag.dataType() == _INTEGER
        values[name] = (
            QgsProcessingParameters.parameterAsInt(flag, parameters, context)
            if is_integer
            else text
        )
    return values


def _number(
    name: str,
    title: str,
    kind: QgsProcessingParameterNumber.Type,
    minimum: float,
    decimals: int = 0,
) -> QgsProcessingParameterNumber:
    parameter = QgsProcessingParameterNumber(name, title, kind, optional=True, minValue=minimum)
    parameter.setMetadata({"widget_wrapper": {"decimals": decimals}})
    return parameter


def _explained(
    parameter: QgsProcessingParameterDefinition, help_text: str
) -> QgsProcessingParameterDefinition:
    parameter.setHelp(help_text)
    return parameter


def _advanced(
    parameter: QgsProcessingParameterDefinition, help_text: str
) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return _explained(parameter, help_text)

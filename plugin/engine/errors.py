"""The ways in which a run ends without a result. Each message is plain text for the user."""


class EngineError(Exception):
    """The engine could not start, crashed, or reported a fault of its own."""


class EngineNotFoundError(EngineError):
    """No engine is installed where the plugin looks."""


class InputError(EngineError):
    """The study, or a file that it names, needs mending."""


class CancelledError(EngineError):
    """The run was stopped before it had anything to show."""


class InstallError(EngineError):
    """The engine could not be installed. An earlier one is untouched."""


class UnfitPythonError(InstallError):
    """As above, for a reason that another Python might cure."""

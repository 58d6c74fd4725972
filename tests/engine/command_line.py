"""The `dndp` command, run inside the test's own process."""

import signal

from typer.testing import CliRunner

from dndp_core.cli.app import app


def dndp(*arguments):
    handlers = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        return CliRunner().invoke(app, list(map(str, arguments)), catch_exceptions=False)
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)

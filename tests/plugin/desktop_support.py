"""Starting QGIS's own programs, with clean profiles."""

import json
import os
import signal
import subprocess
from pathlib import Path

# Only so that a dialog waiting for a click cannot hang the suite.
HANG_SECONDS = 600
QUIET_PROFILE = """\
[core]
NewsFeed\\httpsfeedqgisorg\\disabled=true
[qgis]
checkVersion=false
"""


def run_program(command, **variables):
    of_pytest = ("QT_QPA_PLATFORM", "QGIS_", "VIRTUAL_ENV")
    inherited = {name: text for name, text in os.environ.items() if not name.startswith(of_pytest)}
    # QGIS takes the first Python on the path for its own, and that may be a virtual environment's.
    inherited["PATH"] = f"/usr/bin:{inherited['PATH']}"
    with subprocess.Popen(
        command, env=inherited | variables, stdout=subprocess.PIPE, start_new_session=True
    ) as program:
        try:
            output, _ = program.communicate(timeout=HANG_SECONDS)
        finally:
            if program.poll() is None:
                os.killpg(program.pid, signal.SIGKILL)
    assert program.returncode == 0, output
    return output


def in_real_window(driver, folder, **request):
    """Runs a script in QGIS with the folder's profile, and returns its report."""
    defaults, report = folder / "defaults.ini", folder / "report.json"
    defaults.write_text(QUIET_PROFILE)
    profile = ["--profiles-path", folder, "--globalsettingsfile", defaults]
    window = [
        "xvfb-run",
        "-a",
        "-s",
        "-screen 0 1366x768x24",
        "qgis",
        "--nologo",
        "--noversioncheck",
    ]
    run_program(
        [*window, *profile, "--code", Path(__file__).with_name(driver)],
        DNDP_DESKTOP_REQUEST=json.dumps({**request, "report": str(report)}),
        PYTHONPATH=str(Path(__file__).parent),
    )
    return json.loads(report.read_text())

"""From a failed command's output to its cause and cure."""

from __future__ import annotations

import re

from ..engine.errors import InstallError, UnfitPythonError
from ..toolkit import tr

_SHOWN_LINES = 15


def require(outcome: tuple[bool, str], problem: str, *, blames_python: bool = False) -> None:
    """Raises unless the command succeeded. A cause is only named where the output shows it."""
    succeeded, output = outcome
    if succeeded:
        return
    cause, blames_python = cause_of(output) or ("", blames_python)
    lines = [f"{problem} {cause}".strip(), *output.strip().splitlines()[-_SHOWN_LINES:]]
    raise (UnfitPythonError if blames_python else InstallError)("\n".join(lines))


def cause_of(output: str) -> tuple[str, bool] | None:
    """The cause with its cure, and whether another Python could help."""
    # pip warns of each request that it then repeats, with success if it names the file.
    last_words = re.split(r"(?m)^\s*(?:Downloading|Using cached|Processing) ", output)[-1]
    for pattern, cause, blames_python in _causes():
        if re.search(pattern, last_words):
            return cause, blames_python
    return None


def _causes() -> list[tuple[str, str, bool]]:
    """In order: pip ends with "No matching distribution" whenever it cannot reach its index."""
    network = tr("Settings > Options > Network")
    return [
        (
            r"No space left|not enough space|quota exceeded|\[Errno 28\]|\[WinError 112\]",
            tr("The disk is full. Free some space in the profile's and the temporary folder."),
            False,
        ),
        (
            r"Long Path support|\[WinError 206\]|File name too long",
            tr("A path is too long. Start QGIS with --profiles-path and a short folder."),
            False,
        ),
        (
            r"different Team IDs|not valid for use in process",
            tr("macOS does not let this signed Python load other people's libraries."),
            True,
        ),
        (
            r"\[WinError (1260|4551|225)\]|blocked by group policy|Application Control policy",
            tr("A security policy blocks programs in the QGIS profile. Ask your administrator."),
            False,
        ),
        (
            r"407 Proxy Auth|[Pp]roxy authentication required",
            tr("The proxy wants a user name and password. Check them under {}.", network),
            False,
        ),
        (
            r"CERTIFICATE_VERIFY_FAILED|invalid peer certificate",
            tr(
                "The server's certificate is not trusted, as happens where a proxy inspects "
                "traffic. Set PIP_CERT and SSL_CERT_FILE to your organisation's certificate file."
            ),
            False,
        ),
        (
            r"ProxyError|ProxyConnectionError|[Ff]ailed to connect to proxy|tunnel error",
            tr("The proxy does not answer, or refuses. Check it under {}.", network),
            False,
        ),
        (
            r"NewConnectionError|NameResolutionError|Timeout(Error)?\b|timed out|dns error"
            r"|[Cc]onnection (broken|refused|reset)|Failed to connect|error sending request",
            tr(
                "The download's server cannot be reached. Check the connection and the proxy "
                "under {}, or choose a wheel folder under Options.",
                network,
            ),
            False,
        ),
        (
            r"No matching distribution found",
            tr("There is no wheel of a library for this Python and this version of the system."),
            True,
        ),
        (
            r"DLL load failed|cannot open shared object|Library not loaded",
            tr("A library that this Python needs cannot be loaded."),
            True,
        ),
        (
            r"Permission denied|\[WinError (5|32)\]",
            tr("A file is read-only, or held by another program such as a virus scanner."),
            False,
        ),
    ]

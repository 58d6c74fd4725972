#!/bin/sh
# Installs what the plugin's tests need from the system. Does nothing if it is all there.
set -eu

PYTHON=/usr/bin/python3
PACKAGES="qgis python3-qgis python3-venv xvfb xauth libsqlite3-mod-spatialite fontconfig
fonts-dejavu-core"

has_command() { command -v "$1" >/dev/null 2>&1; }
python_runs() { "$PYTHON" -c "$1" >/dev/null 2>&1; }

missing_parts() {
    has_command qgis || echo "  QGIS desktop"
    python_runs "import qgis.core, qgis.gui" || echo "  QGIS's bindings for $PYTHON"
    python_runs "import ensurepip, venv" || echo "  the venv module of $PYTHON"
    { has_command xvfb-run && has_command xauth; } || echo "  xvfb-run and xauth"
    python_runs "import sqlite3
database = sqlite3.connect(':memory:')
database.enable_load_extension(True)
database.load_extension('mod_spatialite')" || echo "  SpatiaLite (mod_spatialite)"
    [ -n "$(fc-list 2>/dev/null)" ] || echo "  a font, for map labels"
}

missing=$(missing_parts)
[ -n "$missing" ] || exit 0
printf "The plugin's tests need:\n%s\n" "$missing"

if ! has_command apt-get; then
    cat >&2 <<END
This system has no apt. Install these with its own package manager, then try again.
QGIS must be 3.22 or later: see https://qgis.org/resources/installation-guide/
The engine and its tests need none of this.
END
    exit 1
fi

as_root=""
if [ "$(id -u)" -ne 0 ]; then
    if ! has_command sudo; then
        echo "Run this as root, then try again: apt-get update && apt-get install" $PACKAGES >&2
        exit 1
    fi
    as_root=sudo
fi

echo "Installing with apt:" $PACKAGES
$as_root apt-get update
$as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y --no-install-recommends $PACKAGES

missing=$(missing_parts)
if [ -n "$missing" ]; then
    printf "Still missing after the installation:\n%s\n" "$missing" >&2
    exit 1
fi

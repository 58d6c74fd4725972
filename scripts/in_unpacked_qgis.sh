#!/bin/sh
# Runs a command that sees the /usr of `unpack_qgis.sh` in place of the system's. No other does.
# Usage: in_unpacked_qgis.sh FOLDER VERSION COMMAND...
set -eu

ROOT=$(cd "$1" && pwd)/root
VERSION=$2
shift 2
if ! ls "$ROOT"/usr/lib/libqgis_core.so."$VERSION".* >/dev/null 2>&1; then
    echo "$ROOT holds no QGIS $VERSION. Name another Debian suite: make SUITE_$VERSION=NAME" >&2
    exit 1
fi

as_root=""
[ "$(id -u)" -eq 0 ] || as_root=--map-root-user
exec unshare --mount $as_root sh -euc '
    mount --bind "$0/usr" /usr
    export PATH=/usr/bin FONTCONFIG_PATH="$0/etc/fonts"
    exec "$@"' "$ROOT" "$@"

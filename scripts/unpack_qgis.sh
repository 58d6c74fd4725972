#!/bin/sh
# Unpacks the QGIS of a Debian suite, with all that it needs, into a folder. It installs nothing.
# Usage: unpack_qgis.sh SUITE FOLDER
set -eu

SUITE=$1
KEYRING=/usr/share/keyrings/debian-archive-keyring.gpg
MIRROR=${DEBIAN_MIRROR:-http://deb.debian.org/debian}
# QGIS would try to download Open Sans.
# The last line is what `make` and the tests call, since this /usr will hide the system's.
PACKAGES="qgis python3-qgis python3-venv xvfb xauth fontconfig fonts-dejavu-core fonts-open-sans
bash coreutils dash debianutils findutils grep libc-bin make mawk sed tzdata util-linux"

if [ ! -r "$KEYRING" ] || ! command -v apt-get >/dev/null; then
    echo "This needs apt and Debian's keys (the package debian-archive-keyring)." >&2
    exit 1
fi

mkdir -p "$2"
FOLDER=$(cd "$2" && pwd)
APT=$FOLDER/apt
rm -rf "$FOLDER/root"
mkdir -p "$APT/lists/partial" "$APT/cache/archives/partial" "$APT/none" "$FOLDER/root"
: >"$APT/status"
echo "deb [signed-by=$KEYRING] $MIRROR $SUITE main" >"$APT/sources.list"

private_apt() {
    apt-get -qq -o Dir::Etc::SourceList="$APT/sources.list" -o Dir::Etc::SourceParts="$APT/none" \
        -o Dir::Etc::PreferencesParts="$APT/none" -o Dir::State::Lists="$APT/lists" \
        -o Dir::State::status="$APT/status" -o Dir::State::extended_states="$APT/states" \
        -o Dir::Cache="$APT/cache" -o Debug::NoLocking=true "$@"
}
private_apt update
private_apt install --download-only --yes --no-install-recommends $PACKAGES
for package in "$APT"/cache/archives/*.deb; do
    dpkg-deb --extract "$package" "$FOLDER/root"
done
rm -rf "$APT"

# What the packages' own scripts would have done.
cd "$FOLDER/root/usr"
ln -sf mawk bin/awk
ln -sf which.debianutils bin/which
for library in lib/*/blas/*.so.3 lib/*/lapack/*.so.3; do
    ln -sf "${library#lib/*/}" "${library%/*/*}/"
done
[ -e share/qgis/resources/srs.db ] || cp share/qgis/resources/srs-template.db share/qgis/resources/srs.db

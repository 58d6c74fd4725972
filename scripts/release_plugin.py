"""Builds the zip for plugins.qgis.org, and keeps it only if it passes that site's checks."""

import argparse
import shutil
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from scripts.build_plugin import REPOSITORY, build_plugin
from scripts.plugin_rules import package_faults
from scripts.plugin_scans import SKIPPED, scan


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repository", required=True, help="the source's public address")
    parser.add_argument("--tracker", required=True, help="the address for reporting faults")
    parser.add_argument("--email", required=True, help="the maintainer's")
    parser.add_argument("--homepage", help="by default, the repository")
    parser.add_argument("--out", type=Path, default=REPOSITORY / "dist/release")
    given = parser.parse_args()
    metadata = {name: getattr(given, name) for name in ("repository", "tracker", "email")}
    metadata["homepage"] = given.homepage or given.repository
    if broken := [name for name, text in metadata.items() if text.split() != [text]]:
        parser.error(f"give {', '.join(broken)} as one word each, with no spaces")

    with TemporaryDirectory() as folder:
        draft = build_plugin(Path(folder), metadata)
        findings = scan(draft)
        if faults := package_faults(draft) + findings.blocking:
            sys.exit("\n".join(["The site would refuse this zip:", *faults]))
        given.out.mkdir(parents=True, exist_ok=True)
        print(shutil.copyfile(draft, given.out / draft.name))
    print("The site also opens the three addresses, which must be public by then.")
    for rule, places in findings.to_skip.items():
        print(f"\nSkip Bandit's {rule} when uploading, if still true: {SKIPPED[rule]}.")
        print(*(f"  {place}" for place in places), sep="\n")


if __name__ == "__main__":
    main()

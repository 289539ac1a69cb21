"""Fail unless a wheel holds every committed file of the source folders, under the one name `railplan`."""

import subprocess
import sys
import tomllib
import zipfile
from pathlib import Path

wheel, checkout = map(Path, sys.argv[1:])
folders = tomllib.loads((checkout / "pyproject.toml").read_text())["tool"]["setuptools"]["package-dir"]
expected = set()
for package, folder in folders.items():
    listing = ["git", "-C", str(checkout / folder), "ls-tree", "-r", "--name-only", "HEAD"]
    expected |= {f"{package.replace('.', '/')}/{name}" for name in subprocess.check_output(listing, text=True).split()}
expected -= {package.replace(".", "/") for package in folders}  # the links to the mapped folders
packed = {name for name in zipfile.ZipFile(wheel).namelist() if ".dist-info/" not in name}
if packed != expected:
    sys.exit(f"Missing from the wheel: {sorted(expected - packed)}\nUnexpected in it: {sorted(packed - expected)}")
print(f"The wheel holds all {len(packed)} source files.")

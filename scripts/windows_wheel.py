"""Packs the Python package with the libraries of a Windows build: windows_wheel.py FOLDER VERSION DIST.

The build backend compiles for the machine that it runs on, so it cannot make this wheel.
"""

import base64
import hashlib
import sys
import tomllib
import zipfile
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TAG = "py3-none-win_amd64"


def metadata(version: str) -> str:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    lines = ["Metadata-Version: 2.1", "Name: unlurk", f"Version: {version}"]
    lines += [f"Summary: {project['description']}", f"License: {project['license']}"]
    lines += [f"Requires-Python: {project['requires-python']}"]
    lines += [f"Requires-Dist: {needed}" for needed in project["dependencies"]]
    for extra, needs in project["optional-dependencies"].items():
        lines += [f"Provides-Extra: {extra}"]
        lines += [f'Requires-Dist: {needed}; extra == "{extra}"' for needed in needs]
    return "\n".join(lines) + "\n"


def digest(content: bytes) -> str:
    return base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")


def main(staged: Path, version: str, dist: Path) -> None:
    package, about = ROOT / "bindings/python/unlurk", f"unlurk-{version}.dist-info"
    paths = {f"unlurk/{path.name}": path for path in package.iterdir() if path.is_file()}
    paths |= {f"unlurk/lib/{path.name}": path for path in staged.glob("bin/*.dll")}
    paths |= {f"{about}/{name}": staged / name for name in ("LICENSE", "carried.txt")}
    files = {name: path.read_bytes() for name, path in sorted(paths.items())}
    files[f"{about}/METADATA"] = metadata(version).encode()
    files[f"{about}/WHEEL"] = f"Wheel-Version: 1.0\nRoot-Is-Purelib: false\nTag: {TAG}\n".encode()
    record = [f"{name},sha256={digest(content)},{len(content)}" for name, content in files.items()]
    files[f"{about}/RECORD"] = "\n".join([*record, f"{about}/RECORD,,\n"]).encode()
    with zipfile.ZipFile(dist / f"unlurk-{version}-{TAG}.whl", "w", zipfile.ZIP_DEFLATED) as wheel:
        for name, content in files.items():
            wheel.writestr(name, content)


if __name__ == "__main__":
    main(Path(sys.argv[1]), sys.argv[2], Path(sys.argv[3]))

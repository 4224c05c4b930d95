"""Puts the page's parts into one file: web_page.py BUILD OUTPUT."""

import base64
import html
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
WEB = ROOT / "bindings" / "web"


def script(*paths: Path) -> str:
    text = "\n".join(path.read_text() for path in paths)
    if re.search("</script|<!--", text, re.IGNORECASE):
        sys.exit(f"one of {paths} would end its element early")
    return text


def main(build: Path, output: Path) -> None:
    parts = {
        "style": (WEB / "page.css").read_text(),
        "carried": html.escape((ROOT / "ports" / "carried.txt").read_text()),
        "example": script(build / "example.csv"),
        "engine": base64.b64encode((build / "engine.wasm").read_bytes()).decode(),
        "worker": script(build / "engine.js", WEB / "worker.js"),
        "page": script(*(WEB / f"{name}.js" for name in ("zip", "form", "engine", "page"))),
    }
    page = re.sub(r"\{\{(\w+)\}\}", lambda mark: parts[mark[1]], (WEB / "page.html").read_text())
    output.write_text(page)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))

"""All that a program written against unlurk can rely on, as trees that can be compared."""

import ctypes
import dataclasses
import importlib
import inspect
import json
import re
import shutil
import subprocess
from typing import Any

from program import Program

Tree = dict[str, Any]

R_SURFACE = """
space <- asNamespace("unlurk")
for (name in getNamespaceExports(space)) cat(name, names(formals(space[[name]])), "\n")
methods <- getNamespaceInfo(space, "S3methods")
cat(paste0(methods[, 1], ".", methods[, 2], "\n"), sep = "")
"""


def _output(*words: str) -> str:
    return subprocess.run(words, capture_output=True, text=True, check=True).stdout


def _options(library: ctypes.CDLL, command: str) -> dict[str, bool]:
    """Whether each takes a value."""
    library.unlurk_option_at.restype = ctypes.c_char_p
    options: dict[str, bool] = {}
    value = ctypes.c_char_p()
    while name := library.unlurk_option_at(
        command.encode(), ctypes.c_size_t(len(options)), ctypes.byref(value), None
    ):
        options[name.decode()] = value.value is not None
    return options


def _result(program: Program, line: str) -> Tree:
    report = program.folder / "report"
    output = " -o report" if program.has_report(line.split()[0]) else ""
    done = program.run(f"{line} --json{output}")
    files = {path.name: True for path in sorted(report.glob("*"))}
    shutil.rmtree(report, ignore_errors=True)
    header = program.run(f"{line} --csv").stdout.splitlines()[0]
    return {
        "exit": done.returncode,
        "files": files,
        "csv": {name: place for place, name in enumerate(header.split(","))},
        "json": json.loads(done.stdout),
    }


def results(program: Program, lacking: tuple[str, ...] = ()) -> Tree:
    """Of the calls that name no file with an ending that the build is lacking."""
    calls = (line for line in program.calls() if not any(one in line for one in lacking))
    return {line: _result(program, line) for line in calls}


def engine(program_path: str, library_path: str) -> Tree:
    program, library = Program(program_path), ctypes.CDLL(library_path)
    symbols = _output("nm", "--dynamic", "--defined-only", library_path)
    commands = re.findall(r"^  (\w+)  ", program.run("--help").stdout, re.MULTILINE)
    return {
        "symbols": dict.fromkeys(re.findall(r"\bunlurk_\w+", symbols), True),
        "options": {command: _options(library, command) for command in commands},
        "results": results(program),
    }


def _python_member(member: Any) -> Tree:
    if inspect.isfunction(member):
        return {
            name: place if one.kind == one.POSITIONAL_OR_KEYWORD else one.kind.name
            for place, (name, one) in enumerate(inspect.signature(member).parameters.items())
        }
    fields = dataclasses.fields(member) if dataclasses.is_dataclass(member) else ()
    names = [name for name in dir(member) if not name.startswith("_")]
    bases = [f"is a {base.__name__}" for base in member.__mro__ if base.__name__[0] != "_"]
    own = [name for name in names if not hasattr(BaseException, name)]
    return dict.fromkeys([*own, *bases, *(field.name for field in fields)], True)


def python() -> Tree:
    """Of the package that this interpreter imports."""
    package = importlib.import_module("unlurk")
    return {name: _python_member(getattr(package, name)) for name in package.__all__}


def r() -> Tree:
    """Of the package that Rscript finds. Arguments after the dots have no place to keep."""
    surface: Tree = {}
    for name, *arguments in map(str.split, _output("Rscript", "-e", R_SURFACE).splitlines()):
        dots = [*arguments, "..."].index("...")
        surface[name] = {one: min(place, dots) for place, one in enumerate(arguments)}
    return surface

"""Validates results against the published schema: schema.py PROGRAM.

The schema lets later releases add keys. Here a key that it does not describe is a fault. Every
format and report is also rendered, so that a strict program fails on any key that is misspelt.
"""

import json
import sys
from collections.abc import Iterator
from typing import Any

import jsonschema
from program import TESTS, Program, report

SCHEMA = json.loads((TESTS.parent / "docs" / "result.schema.json").read_text())


def parts_of(schema: Any) -> Iterator[Any]:
    """A schema, and all that it refers to or combines."""
    yield schema
    if "$ref" in schema:
        yield from parts_of(SCHEMA["$defs"][schema["$ref"].rsplit("/")[-1]])
    for part in [*schema.get("allOf", []), *schema.get("anyOf", [])]:
        yield from parts_of(part)


def undescribed(value: Any, schemas: list[Any], path: str) -> Iterator[str]:
    parts = [part for schema in schemas for part in parts_of(schema)]
    if isinstance(value, list):
        for item in value:
            yield from undescribed(item, [part["items"] for part in parts if "items" in part], path)
    elif isinstance(value, dict):
        for key, inner in value.items():
            own = [
                part.get("properties", {}).get(key, part.get("additionalProperties"))
                for part in parts
            ]
            if any(own):
                yield from undescribed(inner, list(filter(None, own)), f"{path}/{key}")
            else:
                yield f"{path}/{key} is not described"


def keys_of(schema: Any) -> Iterator[str]:
    if isinstance(schema, dict):
        yield from schema.get("properties", {})
    for part in schema.values() if isinstance(schema, dict) else schema:
        if isinstance(part, dict | list):
            yield from keys_of(part)


def faults_of(program: Program, line: str) -> Iterator[str]:
    command = line.split()[0]
    if program.has_report(command):
        program.run(f"{line} -o report")
        result = json.loads((program.folder / "report" / "result.json").read_text())
    else:
        program.run(line)
        program.run(f"{line} --csv")
        result = json.loads(program.run(f"{line} --json").stdout)
    own = {"$ref": f"#/$defs/{command}", "$defs": SCHEMA["$defs"]}
    for error in jsonschema.Draft202012Validator(own).iter_errors(result):
        yield f"{line}: {error.json_path}: {error.message[-200:]}"
    yield from sorted(set(undescribed(result, [own], command)))


def main(path: str) -> int:
    jsonschema.Draft202012Validator.check_schema(SCHEMA)
    program = Program(path)
    found = [list(faults_of(program, line)) for line in program.calls()]
    manual = (TESTS.parent / "docs" / "results.md").read_text()
    found.append([f"results.md lacks {key}" for key in keys_of(SCHEMA) if f"`{key}`" not in manual])
    return report([fault for faults in found for fault in faults], len(found))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))

"""The field table as a JSON Schema, which gives editors completion, and as the reference page."""

from collections.abc import Iterator
from typing import Any

from faultcli.case.field import SYNONYMS, Field
from faultcli.case.fields import FAULT, SECTIONS, SETTINGS
from faultcli.case.values import MEASURES

_SCALAR = ["string", "number"]


def reference_page() -> Iterator[str]:
    """docs/keys.md."""
    yield "# Every key of a case\n\nWritten by `faultcli schema -o docs/keys.md`. "
    yield "[The case format](case-format.md) explains values and units. "
    yield "Wherever `description` goes, so do `remarks`, `notes` and `comment`.\n"
    for name, fields in ({"top level": SETTINGS} | SECTIONS).items():
        yield f"\n## {name}\n\n| Key | Meaning | A bare number is in |\n| --- | --- | --- |\n"
        if name == "line_types":
            fields = {key: field for key, field in fields.items() if key == "id"}
            yield "| the keys of `lines` | but for its buses, `length`, `type` and `in_service` | |\n"
        for key, field in fields.items():
            if field.means == "description":
                continue
            if field.means:
                yield f"| `{key}` | {meaning(field)} | {field.bare} |\n"
                continue
            unit = "pu" if field.kind in MEASURES else "" if field.unit in ("number", "ratio", "km") else field.unit
            choices = ": " + ", ".join(f"`{choice}`" for choice in field.choices) if field.choices else ""
            yield f"| `{key}` | {field.about}{choices}{(' (required)' if field.required else '')} | {unit} |\n"


def meaning(field: Field) -> str:
    if not field.means:
        return field.about
    if field.means in ("hv", "lv"):
        return "`from` and `to` are `hv` and `lv`, either way round where the buses' kV tell which"
    return f"1 over `{field.means}`" if field.inverse else f"the same as `{field.means}`"


def json_schema() -> dict[str, Any]:
    """It describes the keys in lower case, and leaves the reading of values and units to the loader."""
    properties = {key: _value(field) for key, field in SETTINGS.items()}
    properties["defaults"] = {
        "description": "by section, keys that its rows inherit",
        "type": "object",
        "additionalProperties": False,
        "properties": {name: {"$ref": f"#/definitions/{name}"} for name in SECTIONS},
    }
    for name in SECTIONS:
        properties[name] = {
            "description": "a list of rows, or the path of a CSV or .xlsx table",
            "type": ["array", "string", "null"],
            "items": {"$ref": f"#/definitions/{name}"},
        }
    definitions = {name: _row(fields) for name, fields in SECTIONS.items()}
    definitions["scenarios"]["properties"]["faults"] |= {"type": "array", "items": _row(FAULT)}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "faultcli case",
        "type": "object",
        "additionalProperties": False,
        "properties": properties,
        "definitions": definitions,
    }


def _row(fields: dict[str, Field]) -> dict[str, Any]:
    """No key is required, since `defaults` may supply any of them."""
    properties = {key: _value(field) for key, field in fields.items()}
    return {"type": "object", "additionalProperties": False, "properties": properties}


def _value(field: Field) -> dict[str, Any]:
    schema: dict[str, Any] = {"description": meaning(field)}
    if field.choices:
        return schema | {"enum": [*field.choices, *(word for word in SYNONYMS if SYNONYMS[word] in field.choices)]}
    if field.kind in ("winding", "group"):
        return schema | {
            "type": "string",
            "examples": ["YN", "Y", "D"] if field.kind == "winding" else ["Dyn11", "YNd1"],
        }
    other = {"flag": ["boolean"], "name": ["boolean"], "bus": ["boolean"], "names": ["array"], "numbers": ["array"]}
    return schema | {
        "type": ["array", "object", "string"] if field.kind == "tree" else _SCALAR + other.get(field.kind, [])
    }

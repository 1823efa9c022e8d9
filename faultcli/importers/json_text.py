"""JSON text as plain values, with errors that give the place."""

import json
from typing import Any

from faultcli.importers.records import Origin


def parse_json(text: str, origin: Origin, advice: str) -> Any:
    """An `origin` with a record is JSON inside a text of the file, whose lines are not the file's."""
    try:
        return json.loads(text)
    except json.JSONDecodeError as error:
        place = origin if origin.record else origin._replace(line=error.lineno)
        raise place.error(f"this is not valid JSON ({error.msg}). {advice}") from None
    except (RecursionError, ValueError):
        raise origin.error(f"the JSON nests too deeply, or has a number of thousands of digits. {advice}") from None

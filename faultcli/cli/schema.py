import functools
import json

import click

from faultcli.case.fields import SECTIONS, SETTINGS
from faultcli.case.schema import json_schema, meaning, reference_page
from faultcli.cli.output import Output, output_options, write_text
from faultcli.render.result import Column, Result, View, concatenate, table


@click.command("schema", short_help="The JSON Schema of a case, for editors.")
@functools.partial(output_options, default="json")
def command(output: Output) -> None:
    """Print the JSON Schema of a case, which gives an editor completion. Other formats list every key.

    \b
    Examples:
      faultcli schema -o case.schema.json
      faultcli schema --format text
    """
    if output.format == "json":
        write_text([json.dumps(json_schema(), indent=1), "\n"], output.path)
        return
    if output.format == "markdown":
        write_text(reference_page(), output.path)
        return
    blocks = [
        {"section": [name] * len(fields), "key": list(fields), "meaning": list(map(meaning, fields.values()))}
        for name, fields in ({"top level": SETTINGS} | SECTIONS).items()
    ]
    columns = [Column("key", "Key"), Column("meaning", "Meaning")]
    views = [View(block["section"][0], table("", block), columns) for block in blocks]
    output.write(Result("Keys of a case", [table("keys", concatenate(blocks))], lambda: views))

"""The command line. Each command is a module, imported only when it is run."""

import gc
import importlib
import os
import sys
from typing import Any

import click

from faultcli.cli import terminal
from faultcli.errors import FaultcliError, did_you_mean, quoted
from faultcli.version import __version__

_GROUPS = {
    "Write a case": ("example", "check", "import", "schema"),
    "Solve faults": ("run", "show", "flow", "components"),
    "Judge equipment": ("duty", "protect", "arcflash", "size"),
    "Watch a grid": ("outages", "diff"),
    "Hand it on": ("report", "draw"),
}
COMMANDS = tuple(name for names in _GROUPS.values() for name in names)


def _refuse_rival_values(option: click.Option, words: list[str]) -> None:
    """click would keep the last and drop the others in silence."""
    values = {tuple(words[k + 1 : k + 1 + option.nargs]) for k, word in enumerate(words) if word in option.opts}
    values |= {(word.partition("=")[2],) for word in words if "=" in word and word.partition("=")[0] in option.opts}
    if len(values) > 1:
        raise FaultcliError(f"{option.opts[-1]} is given twice. Keep one, or use a comma list where it takes one.")


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(COMMANDS)

    def get_command(self, ctx: click.Context, name: str) -> click.Command | None:
        if name not in COMMANDS:
            return None
        return importlib.import_module(f"faultcli.cli.{'import_' if name == 'import' else name}").command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        width = max(map(len, COMMANDS))
        for title, names in _GROUPS.items():
            commands = [(name, self.get_command(ctx, name)) for name in names]
            with formatter.section(title):
                formatter.write_dl([(name.ljust(width), each.short_help or "") for name, each in commands if each])

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        if not ctx.resilient_parsing and args[0] not in COMMANDS and (hint := did_you_mean(args[0], COMMANDS)):
            raise FaultcliError(f"there is no command {quoted(args[0])}. {hint}")
        name, command, rest = super().resolve_command(ctx, args)
        for option in command.params if command else ():
            if isinstance(option, click.Option) and not option.multiple and not option.is_flag:
                _refuse_rival_values(option, rest)
        return name, command, rest

    def invoke(self, ctx: click.Context) -> Any:
        try:
            with terminal.showing_progress():
                return super().invoke(ctx)
        except FaultcliError as error:
            terminal.tell(f"error: {error}")
            ctx.exit(2)
        except MemoryError:
            terminal.tell("error: this needs more memory than there is. Ask for fewer buses, or a smaller --depth.")
            ctx.exit(2)
        except KeyboardInterrupt:
            terminal.tell("interrupted")
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(__version__, "--version", prog_name="faultcli", message="%(prog)s %(version)s")
def cli() -> None:
    """Short-circuit studies of power systems, from a YAML case.

    \b
    Examples:
      faultcli example plant > case.yaml          a commented case to start from
      faultcli check case.yaml                    every problem in it, at once
      faultcli run case.yaml --fault all          fault levels at every bus
      faultcli run case.yaml --fault slg --bus Main
      faultcli duty case.yaml --method ansi       will the breakers hold?
      faultcli report case.yaml -o study.html

    Exit status: 0 done, 1 a check failed or is unsure, 2 bad input or usage.
    """


def main() -> None:
    # The dense matrices here are tiny: waking a pool of BLAS threads costs more than it gains.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    gc.set_threshold(1_000_000)  # a large case is millions of objects with no cycles, searched again and again
    for stream in (sys.stdout, sys.stderr):
        if hasattr(stream, "reconfigure"):  # what goes to a file or a pipe is UTF-8 on every system
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    cli(prog_name="faultcli")

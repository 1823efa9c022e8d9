"""The options that several commands share, so that they are spelt and explained alike."""

import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import click

from faultcli.cli.output import refuse_to_overwrite
from faultcli.errors import BadValue
from faultcli.model.case import Case
from faultcli.model.configurations import chosen_cases
from faultcli.model.load import load_case
from faultcli.network.network import PERIODS, PREFAULTS
from faultcli.studies import bounds
from faultcli.studies.bounds import Bounds

Decorator = Callable[[Callable[..., Any]], Callable[..., Any]]
INPUT_PATH = click.Path(readable=False, path_type=Path)


class Percentage(click.ParamType):
    """A part of a whole. A bare 0.5 could mean 0.5% or 50%, so the percent sign is required."""

    name = "percent"

    def __init__(self, below: float) -> None:
        self.below = below

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        if not str(value).rstrip().endswith("%") and (
            bare := Quantity(Bounds("ratio", 0, 1e6, "5%")).convert(value, param, ctx)
        ):
            if bare >= 1:
                self.fail(f"{value!r} has no percent sign. Write {bare:g}%.", param, ctx)
            self.fail(f"{value!r} is ambiguous. Write {bare:g}% or {100 * bare:g}%.", param, ctx)
        return Quantity(Bounds("ratio", 0, self.below, "5%")).convert(value, param, ctx)


class Quantity(click.ParamType):
    name = "number"

    def __init__(self, allowed: Bounds) -> None:
        self.allowed = allowed

    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> float:
        try:
            return self.allowed.read(value)
        except BadValue as error:
            self.fail(str(error), param, ctx)


class _State(click.Choice):
    def convert(self, value: Any, param: click.Parameter | None, ctx: click.Context | None) -> Any:
        if str(value)[:1].isdigit():
            self.fail(f"{value!r} is no state. For a flat voltage, write --voltage {value}.", param, ctx)
        return super().convert(value, param, ctx)


def choice(*words: str) -> click.Choice:
    return click.Choice(words, case_sensitive=False)


def together(*decorators: Decorator) -> Decorator:
    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


class Switching(NamedTuple):
    configurations: tuple[str, ...]
    close: tuple[str, ...]
    inverters: bool

    def cases(self, path: Path, written: Path | None, every: bool = False) -> list[Case]:
        """The case in each configuration. `every` is for the commands that give verdicts."""
        return chosen_cases(open_case(path, written), self.configurations, self.close, every, self.inverters)


def open_case(path: Path, written: Path | None) -> Case:
    """The case, once it is sure that `-o` names none of its tables."""
    case = load_case(path)
    refuse_to_overwrite(written, case.contents)
    return case


def configurations(default: str = "the case as written") -> Decorator:
    """Hands the command a `switching` in place of --configuration, --close and --without-inverters."""

    def apply(command: Callable[..., Any]) -> Callable[..., Any]:
        @click.option(
            "--configuration",
            multiple=True,
            metavar="IDS",
            help=f"Of the case's configurations: one, a comma list, or all. Default {default}.",
        )
        @click.option("--close", multiple=True, metavar="IDS", help="Switches to close, or idle elements to put in.")
        @click.option("--without-inverters", is_flag=True, help="Take every inverter out, for the low side.")
        @functools.wraps(command)
        def with_switching(
            configuration: tuple[str, ...], close: tuple[str, ...], without_inverters: bool, **rest: Any
        ) -> None:
            command(switching=Switching(configuration, close, not without_inverters), **rest)

        return with_switching

    return apply


def fault(default: str, kinds: str = "3ph, slg, ll, dlg") -> Decorator:
    return click.option(
        "--fault", "faults", multiple=True, metavar="KINDS", help=f"{kinds}; a comma list; or all. Default {default}."
    )


def table(*names: str, default: str) -> Decorator:
    return click.option(
        "--table", "tables", multiple=True, type=choice(*names), help=f"Repeatable; CSV takes one. Default {default}."
    )


case = click.argument("case_path", metavar="CASE", type=INPUT_PATH)
bus = click.option(
    "--bus", "buses", multiple=True, metavar="IDS", help="A bus, a comma list, or all (default). Repeatable."
)
out = click.option("--out", multiple=True, metavar="IDS", help="Elements to take out of service.")
impedances = together(
    click.option(
        "--zf", metavar="Z", help='Fault impedance: j0.1 (per unit) or "5 ohm". A real number is a resistance.'
    ),
    click.option("--zp", metavar="Z", help="A further impedance in each faulted phase."),
)
period = click.option("--period", type=choice(*PERIODS), help="Which machine reactance. Default subtransient.")
prefault = click.option(
    "--prefault", type=_State(PREFAULTS, False), help="The state before the fault. Default as the case says."
)
voltage = click.option(
    "--voltage",
    "voltage_pu",
    type=Quantity(bounds.VOLTAGE),
    help="Flat prefault voltage in per unit. Default 1.0.",
)
conditions = together(period, prefault, voltage, out)
minimum = click.option("--minimum", is_flag=True, help="IEC 60909: the minimum currents.")
method = together(
    click.option("--method", type=choice("classical", "iec60909"), default="classical", help="Default classical."),
    minimum,
)


lines_and_scenarios = together(
    click.option(
        "--line", "lines", multiple=True, metavar="IDS", help="Fault this line instead; a comma list, or all."
    ),
    click.option(
        "--at", metavar="POINTS", help='From its `from` end: 30%, 0.3, "4 km", a list, or 0%:100%:10%. Default 50%.'
    ),
    click.option(
        "--scenario",
        "scenarios",
        multiple=True,
        metavar="IDS",
        help="Faults at once, from the case's scenarios; or all.",
    ),
    click.option(
        "--phases", metavar="PHASES", help="a, bc, ..., or all. Default a or bc; if unbalanced, those that draw most."
    ),
)
motor_cycles = click.option(
    "--motor-cycles",
    type=Quantity(bounds.MOTOR_CYCLES),
    metavar="CYCLES",
    help="When induction motors drop out and machines turn transient; 0 for never. Default 5.",
)

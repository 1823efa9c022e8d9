import click

from faultcli.cli.output import Output, output_options
from faultcli.errors import FaultcliError
from faultcli.reports.components import components_result
from faultcli.studies.components import components


# A phasor such as -j0.5 looks like an option, so what is no known option is taken as a phasor.
@click.command(
    "components",
    short_help="Phase phasors to symmetrical components, and back.",
    context_settings={"ignore_unknown_options": True},
)
@click.argument("phasors", nargs=-1, metavar="A B C")
@click.option("--inverse", is_flag=True, help="From the sequences 0, 1, 2 to the phases.")
@click.option("--currents", nargs=3, metavar="IA IB IC", help="Currents in the same form, for the power.")
@output_options
def command(phasors: tuple[str, ...], inverse: bool, currents: tuple[str, ...] | None, output: Output) -> None:
    """Turn three phasors into their symmetrical components, or back.

    \b
    Examples:
      faultcli components 1.6@25 1.0@180 0.9@132
      faultcli components 0.6@90 1.0@30 0.8@-30 --inverse
      faultcli components 0 50 -50 --currents -5 j5 -5
    """
    if len(phasors) != 3:
        raise FaultcliError(
            f"components takes three phasors, such as 1@0 1@-120 1@120, but got: {' '.join(phasors) or 'none'}"
        )
    output.write(components_result(components(phasors, currents, inverse)))

"""`avokit wedge`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from avokit.core.errors import InputError


def wedge(
    definition: Annotated[
        Path | None, Argument(help="A TOML file that defines the wedge. Options override it.")
    ] = None,
    output: Annotated[Path, Option(help="The folder for wedge.png and wedge.json.")] = Path(
        "wedge"
    ),
    fluid: Annotated[str | None, Option(help="brine, oil or gas.", show_default="gas")] = None,
    frequency_hz: Annotated[
        float | None, Option(help="The Ricker wavelet's peak frequency.", show_default="30")
    ] = None,
    phase_deg: Annotated[
        float | None, Option(help="The wavelet's phase.", show_default="0")
    ] = None,
    angles_deg: Annotated[
        str | None, Option(help="Incidence angles, one per stack.", show_default="5,15,25,35")
    ] = None,
    noise: Annotated[
        float | None, Option(help="RMS noise over the top's reflection.", show_default="0.02")
    ] = None,
    seed: Annotated[int | None, Option(help="Draws the noise.", show_default="1")] = None,
    dt_ms: Annotated[float | None, Option(help="The sample interval.", show_default="2")] = None,
    max_thickness_ms: Annotated[
        float | None, Option(help="The largest two-way thickness.", show_default="1.2 periods")
    ] = None,
    physics: Annotated[str, Option(help="aki_richards or zoeppritz.")] = "aki_richards",
    blocky: Annotated[bool, Option(help="Prefer sharp layers.")] = False,
    lateral: Annotated[bool, Option(help="Couple neighbouring traces.")] = True,
    facies: Annotated[bool, Option(help="Give the inversion the two rocks as classes.")] = False,
) -> None:
    """Model a sand wedge in shale, invert it, and report tuning and the thinnest bed recovered."""
    from avokit.commands.wedge import invert_wedge, read_wedge_definition
    from avokit.modelling.wedge import WedgeDefinition, make_wedge

    options: dict[str, Any] = {
        "fluid": fluid,
        "frequency_hz": frequency_hz,
        "phase_deg": phase_deg,
        "angles_deg": None if angles_deg is None else _angles(angles_deg),
        "noise": noise,
        "seed": seed,
        "dt_ms": dt_ms,
        "max_thickness_ms": max_thickness_ms,
    }
    given = {name: value for name, value in options.items() if value is not None}
    chosen = read_wedge_definition(definition, **given) if definition else WedgeDefinition(**given)
    result = invert_wedge(
        make_wedge(chosen), physics=physics, blocky=blocky, lateral=lateral, facies=facies
    )
    figure, summary = result.write(output)
    typer.echo(f"{result}\nWrote {figure} and {summary}")


def _angles(text: str) -> tuple[float, ...]:
    try:
        return tuple(float(part) for part in text.replace(",", " ").split())
    except ValueError as error:
        raise InputError(
            f"--angles-deg is {text!r}; give degrees with commas between, such as 5,15,25,35."
        ) from error

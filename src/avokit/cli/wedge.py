"""`avokit wedge`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument

from avokit.cli.options import option
from avokit.core.errors import InputError


def wedge(
    definition: Annotated[
        Path | None, Argument(help="A TOML file that defines the wedge. Options override it.")
    ] = None,
    output: Annotated[Path, option("The folder for wedge.png and wedge.json.")] = Path("wedge"),
    fluid: Annotated[str | None, option("brine, oil or gas.", "gas")] = None,
    frequency_hz: Annotated[
        float | None, option("The Ricker wavelet's peak frequency.", "30")
    ] = None,
    phase_deg: Annotated[float | None, option("The wavelet's phase.", "0")] = None,
    angles_deg: Annotated[
        str | None, option("Incidence angles, one per stack.", "5,15,25,35")
    ] = None,
    noise: Annotated[float | None, option("RMS noise over the top's reflection.", "0.02")] = None,
    seed: Annotated[int | None, option("Draws the noise.", "1")] = None,
    dt_ms: Annotated[float | None, option("The sample interval.", "2")] = None,
    max_thickness_ms: Annotated[
        float | None, option("The largest two-way thickness.", "1.2 periods")
    ] = None,
    physics: Annotated[str, option("aki_richards or zoeppritz.")] = "aki_richards",
    blocky: Annotated[bool, option("Prefer sharp layers.")] = False,
    lateral: Annotated[bool, option("Couple neighbouring traces.")] = True,
    facies: Annotated[bool, option("Give the inversion the two rocks as classes.")] = False,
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

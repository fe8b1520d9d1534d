"""`avokit template`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument

from avokit.cli.options import option, pairs, repeated


def template(
    files: Annotated[
        list[Path] | None,
        Argument(
            help="Log files or a job to calibrate on; with a saved template, to score it on.",
            readable=False,
        ),
    ] = None,
    output: Annotated[Path, option("The file to write; the plot goes beside it.")] = Path(
        "template.toml"
    ),
    classes: Annotated[
        str | None, option("Such as shale,brine_sand,oil_sand,gas_sand,carbonate.")
    ] = None,
    facies: Annotated[list[str] | None, repeated("CODE=CLASS, such as 4=shale.")] = None,
    frame: Annotated[list[str] | None, repeated("ROCK=MODEL, such as sand=stiff.")] = None,
    depth_m: Annotated[
        float | None, option("Build for this TVDSS from stated parameters, not from wells.")
    ] = None,
    porosity: Annotated[list[str] | None, repeated("ROCK=FRACTION at --depth-m.")] = None,
    water_depth_m: Annotated[float | None, option("Sea bed below the datum.")] = None,
    interval_m: Annotated[str | None, option("TOP,BASE in TVDSS of the logs to use.")] = None,
    setting: Annotated[
        list[str] | None,
        repeated("Any key of a job's [template], such as fluids.salinity=0.08.", "--set"),
    ] = None,
    colour: Annotated[
        str, option("class, depth, a role such as porosity, or any curve's mnemonic.")
    ] = "class",
    plot_depth_m: Annotated[
        float | None, option("TVDSS of the plot.", "the middle of the logs")
    ] = None,
    curve: Annotated[list[str] | None, repeated("ROLE=MNEMONIC, such as facies=LFC.")] = None,
    unit: Annotated[list[str] | None, repeated("MNEMONIC=UNIT, such as DEPTH=m.")] = None,
    kb_m: Annotated[
        float | None, option("Height of the log files' depth reference above the datum.")
    ] = None,
) -> None:
    """Build or calibrate a rock physics template; plot it, save it, and say how well it fits."""
    from avokit.commands.template.run import LogOptions, run_template
    from avokit.workflow.job.file import parse_value

    settings: dict[str, Any] = {
        "classes": classes and [name.strip() for name in classes.split(",")],
        "facies": pairs("--facies", facies) or None,
        "depth_m": depth_m,
        "water_depth_m": water_depth_m,
        "interval_m": interval_m and parse_value(interval_m),
    }
    settings = {key: value for key, value in settings.items() if value is not None}
    settings |= {f"frames.{rock}.model": name for rock, name in pairs("--frame", frame).items()}
    settings |= {f"porosity.{rock}": text for rock, text in pairs("--porosity", porosity).items()}
    for key, text in pairs("--set", setting).items():
        settings[key.removeprefix("template.")] = parse_value(text)
    reading = LogOptions(pairs("--curve", curve), pairs("--unit", unit), kb_m)
    typer.echo(run_template(files or [], settings, output, reading, colour, plot_depth_m))

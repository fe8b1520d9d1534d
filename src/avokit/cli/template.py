"""`avokit template`."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from avokit.core.errors import InputError


def _repeated(text: str, *names: str) -> Any:
    return Option(*names, help=f"{text} May be repeated.")


def template(
    files: Annotated[
        list[Path] | None,
        Argument(
            help="Log files or a job to calibrate on; with a saved template, to score it on.",
            readable=False,
        ),
    ] = None,
    output: Annotated[Path, Option(help="The file to write; the plot goes beside it.")] = Path(
        "template.toml"
    ),
    classes: Annotated[
        str | None,
        Option(help="Such as shale,brine_sand,oil_sand,gas_sand,carbonate."),
    ] = None,
    facies: Annotated[list[str] | None, _repeated("CODE=CLASS, such as 4=shale.")] = None,
    frame: Annotated[list[str] | None, _repeated("ROCK=MODEL, such as sand=stiff.")] = None,
    depth_m: Annotated[
        float | None, Option(help="Build for this TVDSS from stated parameters, not from wells.")
    ] = None,
    porosity: Annotated[list[str] | None, _repeated("ROCK=FRACTION at --depth-m.")] = None,
    water_depth_m: Annotated[float | None, Option(help="Sea bed below the datum.")] = None,
    interval_m: Annotated[str | None, Option(help="TOP,BASE in TVDSS of the logs to use.")] = None,
    setting: Annotated[
        list[str] | None,
        _repeated("Any key of a job's [template], such as fluids.salinity=0.08.", "--set"),
    ] = None,
    colour: Annotated[
        str, Option(help="class, depth, a role such as porosity, or any curve's mnemonic.")
    ] = "class",
    plot_depth_m: Annotated[
        float | None, Option(help="TVDSS of the plot.", show_default="the middle of the logs")
    ] = None,
    curve: Annotated[list[str] | None, _repeated("ROLE=MNEMONIC, such as facies=LFC.")] = None,
    unit: Annotated[list[str] | None, _repeated("MNEMONIC=UNIT, such as DEPTH=m.")] = None,
    kb_m: Annotated[
        float | None, Option(help="Height of the log files' depth reference above the datum.")
    ] = None,
) -> None:
    """Build or calibrate a rock physics template; plot it, save it, and say how well it fits."""
    from avokit.commands.template.run import LogOptions, run_template
    from avokit.workflow.job.file import parse_value

    settings: dict[str, Any] = {
        "classes": classes and [name.strip() for name in classes.split(",")],
        "facies": _pairs("--facies", facies) or None,
        "depth_m": depth_m,
        "water_depth_m": water_depth_m,
        "interval_m": interval_m and parse_value(interval_m),
    }
    settings = {key: value for key, value in settings.items() if value is not None}
    settings |= {f"frames.{rock}.model": name for rock, name in _pairs("--frame", frame).items()}
    settings |= {f"porosity.{rock}": text for rock, text in _pairs("--porosity", porosity).items()}
    for key, text in _pairs("--set", setting).items():
        settings[key.removeprefix("template.")] = parse_value(text)
    reading = LogOptions(_pairs("--curve", curve), _pairs("--unit", unit), kb_m)
    typer.echo(run_template(files or [], settings, output, reading, colour, plot_depth_m))


def _pairs(option: str, texts: list[str] | None) -> dict[str, str]:
    for text in texts or []:
        if "=" not in text:
            raise InputError(f"{option} is {text!r}. Give a name, then =, then its value.")
    return {key.strip(): value.strip() for key, _, value in (t.partition("=") for t in texts or [])}

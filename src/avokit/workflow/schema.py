"""Every key of a job file."""

from pathlib import Path
from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Field, ValidationInfo, model_validator

from avokit.io.toml import Schema


def _beside_job(path: Path, info: ValidationInfo) -> Path:
    # A job written on Windows should run anywhere.
    portable = Path(str(path).replace("\\", "/")).expanduser()
    return Path((info.context or {}).get("folder", ".")).absolute() / portable


def _ascending(pair: tuple[float, float]) -> tuple[float, float]:
    if pair[0] >= pair[1]:
        raise ValueError("The first value must be smaller than the second")
    return pair


def _as_table(value: Any) -> Any:
    return {"file": value} if isinstance(value, str | Path) else value


def _lower(value: Any) -> Any:
    return value.lower() if isinstance(value, str) else value


JobPath = Annotated[Path, AfterValidator(_beside_job)]
Positive = Annotated[float, Field(gt=0)]
Count = Annotated[int, Field(ge=1)]
Span = Annotated[tuple[float, float], AfterValidator(_ascending)]
Angle = Annotated[float, Field(ge=0, le=70)]
AngleSpan = Annotated[tuple[Angle, Angle], AfterValidator(_ascending)]
Name = Annotated[str, Field(min_length=1, max_length=200, coerce_numbers_to_str=True)]
FileOrTable = BeforeValidator(_as_table)
AnyCase = BeforeValidator(_lower)


class Headers(Schema):
    """How to read a seismic file: see `SegyOptions`."""

    preset: Annotated[str | None, AnyCase] = None
    inline_byte: int | None = None
    crossline_byte: int | None = None
    offset_byte: int | None = None
    x_byte: int | None = None
    y_byte: int | None = None
    dt_ms: Positive | None = None
    start_ms: float | None = None
    sample_format: Annotated[str | None, AnyCase] = None
    length_unit: Annotated[Literal["m", "ft"] | None, AnyCase] = None
    duplicates: Annotated[Literal["first", "last", "keep"] | None, AnyCase] = None


class Volume(Headers):
    """A seismic file, with any header settings of its own."""

    file: JobPath


class VelocityFile(Volume):
    """A velocity cube or table."""

    velocity_unit: str | None = None


class Stack(Volume):
    """One [[seismic.stacks]]."""

    name: Name | None = None
    angles: AngleSpan


class Seismic(Headers):
    """[seismic]."""

    gathers: Annotated[Volume | None, FileOrTable] = None
    stacks: tuple[Stack, ...] = ()
    domain: Annotated[Literal["offset", "angle"], AnyCase] = "offset"
    velocity: Annotated[VelocityFile | None, FileOrTable] = None
    velocity_kind: Annotated[Literal["rms", "interval"], AnyCase] = "rms"
    reference: Annotated[Volume | None, FileOrTable] = None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        if (self.gathers is None) == (not self.stacks):
            raise ValueError("give either gathers or [[seismic.stacks]]")
        if self.gathers and self.domain == "offset" and self.velocity is None:
            raise ValueError(
                'offset gathers need a velocity; set domain = "angle" if the offset field holds '
                "degrees"
            )
        return self


class Output(Schema):
    """[output]."""

    directory: JobPath = Field(Path("out"), validate_default=True)


class Trim(Schema):
    """[trim]."""

    enabled: bool = True
    window_ms: Positive | None = None
    step_ms: Positive | None = None
    max_shift_ms: Positive | None = None
    radius: Annotated[int, Field(ge=0, le=10)] | None = None


class Angles(Schema):
    """[angles]."""

    range: AngleSpan | None = None
    count: Annotated[int, Field(ge=1, le=40)] | None = None


class CheckshotFile(Schema):
    """A well's checkshots, with the meaning of the columns if the headers do not give it."""

    file: JobPath
    well: Name | None = None
    depth_column: Count | None = None
    depth: Annotated[Literal["md", "tvd", "tvdss"] | None, AnyCase] = None
    depth_unit: str | None = None
    time_column: Count | None = None
    time: Annotated[Literal["twt_ms", "twt_s", "owt_ms", "owt_s"] | None, AnyCase] = None


class DeviationFile(Schema):
    """A well's deviation survey, likewise."""

    file: JobPath
    well: Name | None = None
    md_column: Count | None = None
    inclination_column: Count | None = None
    azimuth_column: Count | None = None
    depth_unit: str | None = None


class Well(Schema):
    """One [[wells]]."""

    name: Name | None = None
    logs: JobPath
    curves: dict[str, str] | None = None
    units: dict[str, str] | None = None
    checkshots: Annotated[CheckshotFile | None, FileOrTable] = None
    deviation: Annotated[DeviationFile | None, FileOrTable] = None
    x: float | None = None
    y: float | None = None
    inline: float | None = None
    crossline: float | None = None
    kb_m: float | None = None
    blind: bool = False

    @property
    def label(self) -> str:
        """The name, or that of the log file."""
        return self.name or self.logs.stem


class Horizon(Schema):
    """One [[horizons]]."""

    name: Name | None = None
    file: JobPath
    columns: tuple[str, ...] | None = None
    time_unit: str | None = None
    select: str | None = None

    @property
    def label(self) -> str:
        """The name, or that of the file."""
        return self.name or self.select or self.file.stem


class Tie(Schema):
    """[tie]."""

    max_shift_ms: Annotated[float, Field(ge=0, le=500)] | None = None


class Wavelet(Schema):
    """[wavelet]."""

    method: Annotated[Literal["least_squares", "constant_phase"], AnyCase] = "least_squares"
    length_ms: Annotated[float, Field(ge=20, le=1000)] | None = None
    window_ms: Span | None = None


class Background(Schema):
    """[background]."""

    high_cut_hz: Annotated[tuple[Positive, Positive], AfterValidator(_ascending)] | None = None


class Inversion(Schema):
    """[inversion]."""

    window_ms: Span | None = None
    lateral: bool = True
    physics: Annotated[Literal["aki_richards", "zoeppritz"], AnyCase] = "aki_richards"
    blocky: bool = False
    facies: bool = True
    tolerance: Annotated[float, Field(gt=0, le=1)] = 0.05


class Template(Schema):
    """[template]."""

    classes: tuple[Name, ...] = ("shale", "brine_sand", "gas_sand")


class Resources(Schema):
    """[resources]."""

    memory_gb: Annotated[float, Field(ge=0.1)] = 1.5
    threads: Count | None = None
    tile_bins: Count | None = None


class Job(Schema):
    """A whole job file."""

    version: Literal[1] = 1
    output: Output = Field({}, validate_default=True)
    seismic: Seismic
    trim: Trim = Trim()
    angles: Angles = Angles()
    wells: Annotated[tuple[Well, ...], Field(min_length=1)]
    horizons: tuple[Horizon, ...] = ()
    tie: Tie = Tie()
    wavelet: Wavelet = Wavelet()
    background: Background = Background()
    inversion: Inversion = Inversion()
    template: Template | None = None
    resources: Resources = Resources()

    @model_validator(mode="after")
    def _usable(self) -> Self:
        stacks = [stack.name for stack in self.seismic.stacks if stack.name]
        for what, names in (
            ("wells", [well.label for well in self.wells]),
            ("horizons", [horizon.label for horizon in self.horizons]),
            ("stacks", stacks),
        ):
            if twice := next((name for name in names if names.count(name) > 1), None):
                raise ValueError(f"two {what} are named {twice}; give each its own name")
        if all(well.blind for well in self.wells):
            raise ValueError("every well is blind, but at least one must inform the wavelets")
        return self

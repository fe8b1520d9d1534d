"""Wavelets as text: plain columns, and the layouts of Landmark, Hampson-Russell and Petrel."""

import logging
import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.core.wavelet import Wavelet
from avokit.io.text.cells import HUGE
from avokit.io.text.decoding import HEAD_CHARACTERS, one_line, read_text, write_text
from avokit.io.text.table import Table, parse_table

FORMAT_VERSION = 1

_LAYOUTS = {
    "Landmark": r"Landmark\sASCII\sWavelet",
    "Hampson-Russell": r"#STRATA_WPARAMS|~SR\b",
    "Petrel": r"WAVELET-(NAME|TFS)",
}
_INTERVALS_MS = (0.05, 32)  # an interval below this range is in seconds
_MOST_SAMPLES = 100_000  # a longer column is some other kind of data
_TIME_TOLERANCE = 0.02  # of a sample: allows for times written with few decimals

logger = logging.getLogger(__name__)


@dataclass(frozen=True, eq=False)
class _Samples:
    """Amplitudes, with what the file says of their interval and of the first one's time."""

    amplitude: Array
    dt_ms: float | None = None
    first_ms: float | None = None


def read_wavelet(
    path: str | Path, dt_ms: float | None = None, first_ms: float | None = None
) -> Wavelet:
    """Read a wavelet at the file's own sampling.

    Parameters
    ----------
    path : str or Path
        A column of amplitudes, with or without times, or the ASCII layout of Petrel,
        Hampson-Russell or Landmark.
    dt_ms : float, optional
        The sample interval, for a file that does not give it. Nothing is resampled.
    first_ms : float, optional
        The time of the first sample, such as -64. It overrides the file.

    Returns
    -------
    Wavelet
        With the file's amplitudes, padded with zeros so that time zero is its middle sample.

    See Also
    --------
    write_wavelet : Has an example.
    """
    text = read_text(path)
    if layout := wavelet_layout(text):
        samples = _package_samples(text, str(path), layout)
    else:
        samples = _table_samples(parse_table(text, str(path)))
    if dt_ms and samples.dt_ms and not np.isclose(dt_ms, samples.dt_ms, rtol=1e-3):
        raise InputError(f"{path} is sampled at {samples.dt_ms:g} ms, not {dt_ms:g}. Remove dt_ms.")
    dt_ms = samples.dt_ms or dt_ms
    count = len(samples.amplitude)
    if dt_ms is None or not _INTERVALS_MS[0] <= dt_ms <= _INTERVALS_MS[1]:
        raise InputError(
            f"{path} has no usable sample interval (in ms, {_INTERVALS_MS[0]} to "
            f"{_INTERVALS_MS[1]}). Give it a column of times, or set dt_ms."
        )
    if not 3 <= count <= _MOST_SAMPLES or not samples.amplitude.any():
        raise InputError(
            f"{path} is not a wavelet: it needs 3 to {_MOST_SAMPLES} samples, not all 0."
        )
    first_ms = samples.first_ms if first_ms is None else first_ms
    zero = _centre(samples.amplitude, dt_ms, str(path)) if first_ms is None else -first_ms / dt_ms
    if not -count <= zero <= 2 * count or abs(zero - round(zero)) > _TIME_TOLERANCE:
        raise InputError(
            f"{path}: starting at {first_ms:g} ms in steps of {dt_ms:g} ms, the wavelet has no "
            "sample at time zero. Resample it, or set first_ms."
        )
    return Wavelet.from_samples(samples.amplitude, dt_ms, round(zero))


def write_wavelet(path: str | Path, wavelet: Wavelet, name: str) -> None:
    """Write a wavelet in Petrel's ASCII layout.

    Parameters
    ----------
    path : str or Path
        The file, which is replaced if it exists.
    wavelet : Wavelet
        Its amplitudes are written to full precision.
    name : str
        The name that Petrel shows.

    Examples
    --------
    >>> import tempfile
    >>> import numpy as np
    >>> import avokit
    >>> wavelet = avokit.Wavelet(np.array([-0.5, 1.0, -0.5]), 4.0)
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     avokit.write_wavelet(f"{folder}/near.txt", wavelet, "near")
    ...     saved = avokit.read_wavelet(f"{folder}/near.txt")
    >>> saved.times_ms.tolist(), saved.amplitude.tolist()
    ([-4.0, 0.0, 4.0], [-0.5, 1.0, -0.5])
    """
    header = [
        f"WAVELET-NAME  {one_line(name)}",
        f"WAVELET-TFS   {wavelet.times_ms[0]:.8f}",
        f"SAMPLE-RATE   {wavelet.dt_ms:.8f}",
        "WAVELET-DESC",
        f"avokit wavelet, format {FORMAT_VERSION}: the trace of a reflection coefficient of +1",
        "EOH",
    ]
    rows = [f"{i * wavelet.dt_ms:14.8f} {value: .16e}" for i, value in enumerate(wavelet.amplitude)]
    write_text(path, "\n".join([*header, *rows, "EOD", ""]))


def wavelet_layout(text: str) -> str | None:
    """Return the package whose wavelet layout `text` is in, if any."""
    for layout, mark in _LAYOUTS.items():
        if re.search(rf"(?im)^[^\S\n]*({mark})", text[:HEAD_CHARACTERS]):
            return layout
    return None


def _package_samples(text: str, source: str, layout: str) -> _Samples:
    def keyword(name: str) -> float:
        match = re.search(rf"(?im)^[^\S\n]*{name}[\s:=]+([-+]?\d*[.,]?\d+(e[-+]?\d+)?)", text)
        if match is None:
            raise InputError(f"{source}: this {layout} wavelet lacks {name}. Export it again.")
        return float(match[1].replace(",", "."))

    if layout == "Petrel":
        version = re.search(r"(?m)^avokit wavelet, format (\d{1,9})", text)
        if version and int(version[1]) > FORMAT_VERSION:
            raise InputError(f"{source} is in wavelet format {version[1]}. Upgrade avokit.")
        if not re.search(r"(?im)^[^\S\n]*EOD", text):
            raise InputError(f"{source} is cut short: it lacks the closing EOD. Export it again.")
        values = _last_column(text, source, r"EOH")
        return _Samples(values, keyword("SAMPLE-RATE"), keyword("WAVELET-TFS"))
    values = _last_column(text, source, r"~\w+|Landmark")
    if layout == "Landmark":
        count, zero, interval = np.resize(values, 3)
        values = values[3:]
    else:
        count = keyword("~NS")
        zero = keyword("~TZ")
        interval = keyword("~SR")
    if count != len(values):
        raise InputError(
            f"{source}: the header promises {count:g} samples, but {len(values)} follow. "
            "Export it again."
        )
    dt_ms = _in_ms(interval)
    return _Samples(values, dt_ms, (1 - zero) * dt_ms)


def _last_column(text: str, source: str, header_end: str) -> Array:
    """Return the amplitudes after the last line that starts with `header_end`."""
    end = max((m.end() for m in re.finditer(rf"(?im)^[^\S\n]*({header_end}).*", text)), default=0)
    table = parse_table("\n" * text.count("\n", 0, end) + text[end:], source)
    return _complete(table, len(table.columns) - 1)


def _complete(table: Table, column: int) -> Array:
    values = table.numbers(column)  # -999 may be a true amplitude
    missing = ~(np.abs(values) < HUGE)
    if missing.any():
        place = table.place(int(missing.argmax()))
        raise InputError(f"{place}: a value is missing, and a wavelet needs every sample.")
    return values


def _in_ms(interval: float) -> float:
    return float(interval * 1000 if interval < _INTERVALS_MS[0] else interval)


def _table_samples(table: Table) -> _Samples:
    numeric = table.numeric_columns
    if len(numeric) == 1:
        return _Samples(_complete(table, numeric[0]))
    times = table.find(r"t|twt|time|lag") or numeric[:1]
    others = [index for index in numeric if index not in times]
    amplitudes = table.find(r"amp|amplitude") or others
    if len(amplitudes) != 1:
        raise InputError(
            f"{table.source}: a wavelet is one column of amplitudes, with or without one of "
            f'times, but the columns are {table.listing}. Head them "time" and "amplitude".'
        )
    time = _complete(table, times[0])
    amplitude = _complete(table, amplitudes[0])
    if re.fullmatch("sample.*|index|n|i|no", table.columns[times[0]].key):
        return _Samples(amplitude)
    if time[-1] < time[0]:
        time, amplitude = time[::-1], amplitude[::-1]
    step = (time[-1] - time[0]) / max(len(time) - 1, 1)
    uneven = np.abs(np.diff(time) - step) > _TIME_TOLERANCE * step
    if step == 0 or uneven.any():
        raise InputError(
            f"{table.source}: the times in {table.title(times[0])} are not evenly spaced. "
            "Restore the missing rows, or export more decimals."
        )
    dt_ms = round(_in_ms(step), 6)
    if time[0] >= 0 and step == 1 and not table.columns[times[0]].label:
        return _Samples(amplitude)  # sample numbers, as likely as times
    return _Samples(amplitude, dt_ms, time[0] * dt_ms / step if time[0] < 0 else None)


def _centre(amplitude: Array, dt_ms: float, source: str) -> float:
    """Take the middle sample as time zero, where the energy is centred on it too."""
    middle = (len(amplitude) - 1) / 2
    energy = (amplitude / abs(amplitude).max()) ** 2
    energy_at = np.average(np.arange(len(amplitude)), weights=energy)
    if len(amplitude) % 2 == 0 or abs(energy_at - middle) > 1:
        peak_ms = np.abs(amplitude).argmax() * dt_ms
        raise InputError(
            f"{source} does not say where time zero is. Set first_ms to the time of the first "
            f"sample: {-peak_ms + 0:g} puts zero at the largest amplitude, and 0 at the start."
        )
    logger.warning("%s: time zero is taken at the middle sample. Set first_ms if not.", source)
    return middle

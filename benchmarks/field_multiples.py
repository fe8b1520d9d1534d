"""The demultiple on a marine gather: python benchmarks/field_multiples.py gom_cdp_nmo.su PICTURE.

Its primaries are nearly flat at 1850-3600 ms, and multiples dominate below 3750 ms.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np

import avokit

PRIMARIES_MS = (1850, 3600)
MULTIPLES_MS = (3750, 6500)


def rms(values):
    """Return the root mean square."""
    return np.sqrt(np.mean(values**2))


def curved(traces):
    """Return what is left of traces (trace, time) once the mean of the live ones is taken out."""
    live = traces != 0
    return (traces - traces.sum(0) / np.maximum(live.sum(0), 1)) * live


def main(path, picture):
    """Print what the primaries and the multiples lose, and save the picture."""
    gathers = avokit.read_gathers(path, length_unit="ft")
    multiples = avokit.find_multiples(gathers)
    cleaned = avokit.remove_multiples(gathers, multiples)
    time = gathers.time
    before = gathers.amplitude[0, 0]
    after = cleaned.amplitude[0, 0]
    print(multiples.reason)

    shallow = time.samples_within(*PRIMARIES_MS)
    live = np.flatnonzero(before[:, shallow].any(1))
    for name, traces in zip(("near", "middle", "far"), np.array_split(live, 3), strict=True):
        old, new = (values[traces, shallow].sum(0) for values in (before, after))
        print(
            f"Primaries, {name} stack: amplitude {100 * (rms(new) / rms(old) - 1):+.1f} %, "
            f"RMS of the difference {100 * rms(new - old) / rms(old):.1f} %"
        )
    deep = time.samples_within(*MULTIPLES_MS)
    left = rms(curved(after[:, deep])) / rms(curved(before[:, deep]))
    print(f"Multiples: what is not flat loses {100 * (1 - left):.0f} % of its RMS amplitude")
    for window in (PRIMARIES_MS, MULTIPLES_MS):
        old, new = (avokit.semblance(values, window) for values in (gathers, cleaned))
        print(f"Semblance at {window[0]}-{window[1]} ms: from {old:.3f} to {new:.3f}")

    figure, axes = plt.subplots(1, 3, figsize=(13, 10), sharey=True, layout="constrained")
    limit = np.percentile(np.abs(before), 99)
    extent = (*gathers.offsets[0, 0, [0, -1]], time.end_ms, time.start_ms)
    panels = {"Before": before, "After": after, "Removed": before - after}
    for ax, (title, traces) in zip(axes, panels.items(), strict=True):
        ax.imshow(traces.T, cmap="gray", vmin=-limit, vmax=limit, extent=extent, aspect="auto")
        ax.set(title=title, xlabel="Offset (m)", ylim=(MULTIPLES_MS[1], PRIMARIES_MS[0] - 100))
    axes[0].set_ylabel("Two-way time (ms)")
    figure.savefig(picture, dpi=110)


if __name__ == "__main__":
    if len(sys.argv) != 3:
        sys.exit(__doc__)
    main(*sys.argv[1:])

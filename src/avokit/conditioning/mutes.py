"""The live samples of a trace, for compiled loops."""

from avokit.core.arrays import Array
from avokit.core.kernels import kernel
from avokit.core.seismic import SHORTEST_MUTE


@kernel
def mark_live(trace: Array, live: Array) -> tuple[int, int]:
    """Fill `live` with ones and zeros as `live_samples` would; return the span that holds ones."""
    first, stop = 0, len(trace)
    while first < stop and trace[first] == 0:
        first += 1
    while stop > first and trace[stop - 1] == 0:
        stop -= 1
    live[:] = 0
    inside, marks = trace[first:stop], live[first:stop]
    zeros = 0
    for sample in range(len(inside)):
        marks[sample] = 1
        zeros += inside[sample] == 0
    if zeros > SHORTEST_MUTE:
        run = 0
        for sample in range(len(inside)):
            if inside[sample] == 0:
                run += 1
            else:
                if run > SHORTEST_MUTE:
                    marks[sample - run : sample] = 0
                run = 0
    return first, stop

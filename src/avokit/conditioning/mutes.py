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
    zeros = 0
    for t in range(len(trace)):
        live[t] = (t >= first) & (t < stop)
        zeros += trace[t] == 0
    if zeros - (len(trace) - stop + first) > SHORTEST_MUTE:
        run = 0
        for t in range(first, stop):
            if trace[t] != 0 and run > SHORTEST_MUTE:
                for muted in range(t - run, t):
                    live[muted] = 0
            run = run + 1 if trace[t] == 0 else 0
    return first, stop

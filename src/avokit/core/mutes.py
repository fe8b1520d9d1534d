"""Which samples of a trace are muted: zeros at either end, and long runs of zeros inside."""

from avokit.core.arrays import Array
from avokit.core.kernels import kernel

_LONGEST_LIVE_RUN = 8  # a longer run of zeros is a mute; integer data hold true zeros too


@kernel
def mark_all_live(traces: Array, live: Array) -> None:
    """Apply `mark_live` to each row of (trace, time)."""
    for n in range(len(traces)):
        mark_live(traces[n], live[n])


@kernel
def mark_live(trace: Array, live: Array) -> tuple[int, int]:
    """Set `live` to one or zero at each sample; return the span between the end mutes."""
    first = 0
    stop = len(trace)
    while first < stop and trace[first] == 0:
        first += 1
    while stop > first and trace[stop - 1] == 0:
        stop -= 1
    zeros = 0
    for t in range(len(trace)):
        live[t] = (t >= first) & (t < stop)
        zeros += trace[t] == 0
    if zeros - (len(trace) - stop + first) > _LONGEST_LIVE_RUN:
        run = 0
        for t in range(first, stop):
            if trace[t] != 0 and run > _LONGEST_LIVE_RUN:
                for muted in range(t - run, t):
                    live[muted] = 0
            run = run + 1 if trace[t] == 0 else 0
    return first, stop

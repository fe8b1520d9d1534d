"""Which readings of Vp, Vs and density are bad, and what to put in their place."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from scipy import ndimage

from avokit.core.arrays import Array
from avokit.core.printing import short_repr
from avokit.core.well import Logs
from avokit.petrophysics.analogues import Expectation, expect
from avokit.petrophysics.clay import gamma_ray_percentiles
from avokit.petrophysics.repair import (
    despike,
    hole_enlargement,
    running_median,
    stuck_ends,
    window,
)
from avokit.petrophysics.settings import LogSettings
from avokit.rockphysics.validity import quiet

ELASTIC = ("vp", "vs", "density")
WITNESSES = ("gamma_ray", "neutron", "resistivity")
PAY_RATIO = 3.0  # rock this much more resistive than its surroundings may be pay or coal

_SONIC = ("vp", "vs")
_GAUGE = 0.25  # of `washout_in`: a hole no wider, half an inch by default, is good hole
_FLANK = 0.125  # of `washout_in`: where a washout ends, near a caliper's accuracy
_BAD_CORRECTION = 0.15  # g/cm3: the customary limit of the density tool's compensation
_GOOD_CORRECTION = 0.1
_HOLE_SIGMAS = 3.0  # the departure that confirms the doubt which a wide hole casts
_FAULT_SIGMAS = 2.0  # and that which is enough where there is other proof of a fault
_LEAST_ERROR = 0.02  # of density: about 0.05 g/cm3, below which practice accepts a reading
_SONIC_WIDTH = 2.0  # of `washout_in`: a sonic is compensated for the hole, and needs no contact
_PATTERN_SIGMAS = 3.0  # standard errors, for the mean departure of all a well's washouts
_ALONE_SIGMAS = 5.0  # with no sign of bad hole, a departure must be far beyond chance
_ALONE = {"vp": 0.25, "vs": 0.25, "density": 0.07}  # and beyond shale's usual variety
_CONFIRMS = {"vp": 0.1, "vs": 0.1, "density": 0.025}  # a departure that bears out another log's
_CEMENTED = {"vp": 1.5, "vs": 1.5, "density": 1.25}  # a hard streak may read so many times more
_LEAST_SLOWING = 0.01  # about a sonic's accuracy
_INDEPENDENT_M = 20.0  # departures further apart than a thick bed are separate evidence
_MUD_VP = 1750.0  # m/s, or 175 us/ft: a sonic that reads slower in a washout is reading the mud
_SURROUNDINGS_M = 100.0
_SHOULDER_M = 2.0  # tools blur a bed's edges differently
_SALT = {"vp": (4300, 4800), "density": (2.0, 2.2)}  # halite logs at 4550 m/s and 2.04 g/cm3


class Cause(IntEnum):
    """Why a reading was rejected."""

    NONE = 0
    STUCK_TOOL = 1
    SPIKE = 2
    WASHOUT = 3
    DENSITY_CORRECTION = 4
    DISAGREEMENT = 5


class BadInterval(NamedTuple):
    """Consecutive bad readings of one curve: their top and base in MD, and their cause."""

    curve: str
    top_m: float
    base_m: float
    cause: str


@dataclass(frozen=True, eq=False)
class LogRepair:
    """A well's Vp, Vs and density, before and after repair.

    Attributes
    ----------
    original : Logs
        All the logs as they were read.
    curves : mapping of str to array (depth,)
        Those of "vp", "vs" and "density" that the well has, with bad readings replaced, or NaN
        where nothing could replace them.
    causes : mapping of str to int array (depth,)
        For the same curves: 0 where the reading stands, 1 for a stuck tool, 2 a spike, 3 a
        washout, 4 a large density correction, and 5 disagreement with the other logs.
    """

    original: Logs
    curves: Mapping[str, Array]
    causes: Mapping[str, Array]

    __repr__ = short_repr

    @classmethod
    def unchanged(cls, logs: Logs) -> "LogRepair":
        """Return the record of logs that are taken as they are."""
        curves = {role: logs.curves[role] for role in ELASTIC if role in logs.curves}
        return cls(logs, curves, {role: np.zeros(len(logs.md_m), np.int8) for role in curves})

    def rejected(self, role: str) -> Array:
        """Return True at a curve's bad readings."""
        return self.causes.get(role, np.zeros(len(self.original.md_m))) > 0

    def repaired_curves(self) -> dict[str, Array]:
        """Return all the logs, with the repairs. Porosity is left out where density was bad."""
        curves = {**self.original.curves, **self.curves}
        if "porosity" in curves:  # it is usually computed from the density
            curves["porosity"] = np.where(self.rejected("density"), np.nan, curves["porosity"])
        return curves

    def good_curves(self) -> dict[str, Array]:
        """Return all the logs, with NaN for the bad readings."""
        good = {role: np.where(self.rejected(role), np.nan, v) for role, v in self.curves.items()}
        return self.repaired_curves() | good

    @property
    def intervals(self) -> list[BadInterval]:
        """Every run of bad readings, by curve and then by depth."""
        md_m = self.original.md_m
        edges = np.r_[md_m[0], (md_m[1:] + md_m[:-1]) / 2, md_m[-1]].tolist()
        found = []
        for role, causes in self.causes.items():
            starts = np.flatnonzero(np.diff(causes, prepend=-1))
            for start, stop in zip(starts, [*starts[1:], len(causes)], strict=True):
                if causes[start]:
                    cause = Cause(causes[start]).name.lower().replace("_", " ")
                    found.append(BadInterval(role, edges[start], edges[stop], cause))
        return found

    def metres(self, role: str) -> dict[str, float]:
        """Return the length of a curve's bad readings along the hole, by cause."""
        lengths: dict[str, float] = {}
        for curve, top_m, base_m, cause in self.intervals:
            if curve == role:
                lengths[cause] = lengths.get(cause, 0) + base_m - top_m
        return lengths

    def share(self, role: str) -> float:
        """Return the share of a curve's readings that are bad."""
        readings = np.isfinite(self.original.curves.get(role, np.nan)).sum()
        return float(self.rejected(role).sum() / max(readings, 1))


@quiet()
def repair_logs(logs: Logs, washout_in: float = LogSettings.washout_in) -> LogRepair:
    """Find the bad readings of Vp, Vs and density, and predict them from the good logs.

    A wide hole or a large density correction only casts doubt. A reading is rejected if it also
    departs from what similar rock reads in good hole. `time_wells` and `evaluate_logs` call this.

    Parameters
    ----------
    logs
        The curves. Caliper, bit size and density correction show bad hole; gamma ray (or clay) and
        deep resistivity tell which rock is similar. None of them is required.
    washout_in
        The enlargement of the hole, in inches, that casts doubt on the density.

    Returns
    -------
    LogRepair
        The curves before and after, and the cause of each change.

    Examples
    --------
    Two washouts, of which only the first spoils the density:

    >>> import numpy as np
    >>> from avokit import Logs
    >>> from avokit.petrophysics import repair_logs
    >>> md_m = np.arange(2000.5, 2300)
    >>> first, second = abs(md_m - 2100) < 5, abs(md_m - 2200) < 5
    >>> caliper = np.where(first | second, 12.0, 8.5)
    >>> density = np.where(first, 1.9, 2.4)
    >>> repair_logs(Logs(md_m, {"caliper": caliper, "density": density})).intervals
    [BadInterval(curve='density', top_m=2095.0, base_m=2105.0, cause='washout')]
    """
    md_m = np.asarray(logs.md_m, float)
    if len(md_m) < 2:
        return LogRepair.unchanged(logs)
    given = {role: np.asarray(values, float) for role, values in logs.curves.items()}
    roles = [role for role in ELASTIC if role in given]
    curves = {role: np.where(given[role] > 0, given[role], np.nan) for role in roles}
    causes = {role: np.zeros(len(md_m), np.int8) for role in roles}

    def reject(role: str, where: Array, cause: Cause, values: Array | float) -> None:
        where = where & np.isfinite(curves[role])
        causes[role][where] = cause
        curves[role] = np.where(where, values, curves[role])

    for role in roles:
        reject(role, stuck_ends(md_m, curves[role]), Cause.STUCK_TOOL, np.nan)
    for role in given.keys() & WITNESSES:
        given[role] = np.where(stuck_ends(md_m, given[role]), np.nan, given[role])
    tools = {role: given[role] for role in WITNESSES if role in given} | curves
    for role in roles:
        same_tool = _SONIC if role in _SONIC else (role,)
        others = [values for other, values in tools.items() if other not in same_tool]
        level, spikes = despike(md_m, curves[role], others)
        stringer = (curves[role] > level) & (curves[role] < _CEMENTED[role] * level)
        # At the end of a log, an odd reading may be the top of the next bed.
        inside = ndimage.binary_erosion(np.isfinite(curves[role]))
        reject(role, spikes & inside & ~stringer, Cause.SPIKE, level)
    evidence = _Evidence(md_m, given | curves, washout_in)
    for role in roles:  # Vp is first, so that the others are predicted from its repair
        expected = evidence.expectation(role, curves.get("vp"))
        if role in _SONIC:
            slowing = evidence.slowing(expected)
            reject(role, slowing > 0, Cause.WASHOUT, curves[role] * np.exp(slowing))
            expected = expected._replace(departure=expected.departure + slowing)
        for cause, where in evidence.faults(role, expected).items():
            reject(role, where, cause, expected.values)
    return LogRepair(logs, curves, causes)


class _Evidence:
    """What the hole and the other logs say about each reading."""

    def __init__(self, md_m: Array, curves: Mapping[str, Array], washout_in: float) -> None:
        missing = np.full(len(md_m), np.nan)
        self.md_m = md_m
        self.logs = {role: curves.get(role, missing) for role in ELASTIC}
        excess = hole_enlargement(md_m, curves.get("caliper", missing), curves.get("bit_size"))
        self.width = excess / washout_in
        self.correction = curves.get("density_correction", missing)
        # The gamma ray and deep resistivity see well beyond the wall. Porosity and saturation are
        # no witnesses, since they are usually computed from the density.
        shaliness = _shaliness(curves, missing)
        resistivity = np.log(curves.get("resistivity", missing))
        resistivity[np.isinf(resistivity)] = np.nan
        self.witnesses = [shaliness, resistivity]
        around = running_median(resistivity, window(md_m, _SURROUNDINGS_M))
        self.resistive = resistivity - around > np.log(PAY_RATIO)
        clean = running_median(shaliness, window(md_m, _SHOULDER_M / 2)) < 0.5
        self.other_rock = clean | self.resistive | np.isnan(shaliness)
        self.shale = ~self._widened(self.other_rock)
        self.by_rock = {role: self._expect(role, self.witnesses) for role in ELASTIC}

    def expectation(self, role: str, vp: Array | None) -> Expectation:
        """Return what a log should read, given the rock and, for Vs and density, the sonic."""
        if role == "vp" or vp is None:
            return self.by_rock[role]
        return self._expect(role, [*self.witnesses, np.log(vp)])

    def slowing(self, expected: Expectation) -> Array:
        """Return by how much wide hole has lowered the logarithm of a velocity, or zero.

        A sonic in a washout still sees the beds, so its trend with the hole's width is taken out,
        if the well shows one.
        """
        used = self.shale & (self.width > _GAUGE) & np.isfinite(expected.departure)
        used &= ~(self.logs["vp"] < _MUD_VP)  # such a reading has lost the rock altogether
        if not used.any():
            return np.zeros(len(self.md_m))
        width = self.width[used]
        slope = -(width @ expected.departure[used]) / (width @ width)
        # Each washout counts once, or a long one once in every _INDEPENDENT_M.
        run = ndimage.label(used)[0][used]
        top_m = self.md_m[used][np.searchsorted(run, run)]
        piece = (self.md_m[used] - top_m) // _INDEPENDENT_M
        piece = np.cumsum((np.diff(run, prepend=0) != 0) | (np.diff(piece, prepend=0) != 0))
        error = expected.scatter * np.linalg.norm(np.bincount(piece, width)) / (width @ width)
        slowing = slope * self.width * (slope > _FAULT_SIGMAS * error)
        seeds = (self.width > 1) & (slowing > expected.scatter)
        # A washout that did less harm than the others must not be made faster than its rock.
        slowing = np.minimum(slowing, _FAULT_SIGMAS * expected.scatter - expected.departure)
        return np.where(_grown(seeds, used & (slowing > _LEAST_SLOWING)), slowing, 0)

    def faults(self, role: str, expected: Expectation) -> dict[Cause, Array]:
        """Return where a log is bad, by cause; a later cause overrides an earlier one."""
        faults = {Cause.DISAGREEMENT: self._disagreement(role, expected)}
        in_mud = (self.width > 1) & (self.logs["vp"] < _MUD_VP)
        in_mud &= ~(self.by_rock["vp"].values < _MUD_VP)  # shallow sediment is as slow
        if role in _SONIC:
            return faults | {Cause.WASHOUT: self._sonic_washout(expected) | in_mud}
        real = self._light_bed() & ~in_mud
        return faults | {
            Cause.DENSITY_CORRECTION: self._overcorrected(expected) & ~real,
            Cause.WASHOUT: self._density_washout(expected) & ~real,
        }

    def _expect(self, role: str, witnesses: list[Array]) -> Expectation:
        bad_hole = self.width > _GAUGE
        if role == "density":
            bad_hole |= np.abs(self.correction) > _GOOD_CORRECTION
        return expect(self.md_m, self.logs[role], witnesses, ~bad_hole)

    def _sonic_washout(self, expected: Expectation) -> Array:
        """Return where a sonic is too slow in very wide hole; outside shale that may be gas."""
        low = -expected.departure / expected.scatter
        seeds = (self.width > _SONIC_WIDTH) & (low > _HOLE_SIGMAS)
        return _grown(seeds, self.shale & (self.width > _GAUGE) & (low > 1))

    def _density_washout(self, expected: Expectation) -> Array:
        """Return where density is too low in wide hole, as mud makes it, out to the flanks."""
        low = -expected.departure / expected.scatter
        seeds = (self.width > 1) & (low > _HOLE_SIGMAS)
        wide = (self.width > 0.5) & np.isfinite(low)
        labels, count = ndimage.label(wide)
        if count > 1:
            # If the well's washouts read low as a group, much less is asked of each.
            index = np.arange(1, count + 1)
            weights = ndimage.mean(self.width, labels, index)
            together = weights @ ndimage.mean(low, labels, index) / np.linalg.norm(weights)
            if together > _PATTERN_SIGMAS:
                seeds |= wide & (low > 1)
        seeds &= expected.departure < -_LEAST_ERROR
        # With too little good hole to judge by, the pad is taken to have lost the wall.
        unjudged = np.isnan(low) & (self.width > 1)
        return _grown(seeds, (self.width > _FLANK) & (low > 0)) | unjudged

    def _overcorrected(self, expected: Expectation) -> Array:
        """Return where the density's correction is large, and has not been enough."""
        size = np.abs(self.correction)
        # Light mud behind the pad gives a positive correction, and barite a negative one.
        error = -np.sign(self.correction) * expected.departure
        least = max(_FAULT_SIGMAS * expected.scatter, _LEAST_ERROR)
        seeds = (size > _BAD_CORRECTION) & (error > least)
        unjudged = np.isnan(error) & (size > _BAD_CORRECTION)
        return _grown(seeds, (size > _GOOD_CORRECTION) & (error > 0)) | unjudged

    def _disagreement(self, role: str, expected: Expectation) -> Array:
        """Return where a log is far too low in shale, and the other logs see nothing there."""
        others = [other for other in ELASTIC if other != role]
        departures = np.abs([self.by_rock[other].departure for other in others])
        limits = np.array([[_CONFIRMS[other]] for other in others])
        confirmed = np.asarray((departures > limits).any(0))
        alone = self.shale & np.isfinite(departures).any(0) & ~self._widened(confirmed)
        if role == "density":  # only for a washout that no caliper or correction log could show
            alone &= np.isnan(self.width) & np.isnan(self.correction)
        size = -expected.departure  # washouts and cycle skips read low; what reads high is cement
        seeds = alone & (size > max(_ALONE[role], _ALONE_SIGMAS * expected.scatter))
        return _grown(seeds, self.shale & (size > _FAULT_SIGMAS * expected.scatter))

    def _light_bed(self) -> Array:
        """Return where a low density may be the rock's own: in coal, gas and salt."""
        vp = self.by_rock["vp"]
        limit = _CONFIRMS["vp"]
        slow = np.log(self.logs["vp"] / vp.values) < -limit  # sample by sample, for thin coals
        low_vpvs = vp.departure - self.by_rock["vs"].departure < -limit
        pay = self.resistive & ~(vp.departure > limit)  # tight rock is resistive too, but fast
        salt = [(self.logs[r] >= low) & (self.logs[r] <= high) for r, (low, high) in _SALT.items()]
        return ~self.shale & self._widened(
            self.other_rock & (slow | low_vpvs | pay | np.all(salt, 0))
        )

    def _widened(self, where: Array) -> Array:
        return ndimage.maximum_filter1d(where, window(self.md_m, _SHOULDER_M))


def _shaliness(curves: Mapping[str, Array], missing: Array) -> Array:
    """Return 0 in the cleanest rock and 1 in shale, by the gamma ray or else the clay log."""
    logged = np.any([np.isfinite(curves.get(role, missing)) for role in ELASTIC], 0)
    gamma = np.where(logged, curves.get("gamma_ray", missing), np.nan)
    if limits := gamma_ray_percentiles(gamma):
        clean, shale = limits
        if shale > clean:
            return (gamma - clean) / (shale - clean)
    return curves.get("clay", missing)


def _grown(seeds: Array, allowed: Array) -> Array:
    """Return the runs of `allowed` that hold a seed."""
    labels = ndimage.label(allowed)[0]
    return allowed & np.isin(labels, labels[seeds])

"""Compare avokit, its background alone and PyLops's PrestackInversion on a survey of known truth.

accuracy.py and builtin_survey.py supply the survey and the scores.

PyLops gets avokit's trimmed stacks, background and mean wavelet, with one angle per stack and one
Vs/Vp profile, since it takes no more. Its damping and variables are chosen against the truth, which
favours it: avokit never sees the truth.
"""

import sys
from dataclasses import dataclass, replace

import numpy as np
from pylops.avo.prestack import PrestackInversion, PrestackLinearModelling
from scipy import linalg

import avokit

PROPERTIES = ("ai", "vpvs", "density")
RUNS = {
    "avokit, trace by trace": {"inversion.lateral": False, "inversion.facies": False},
    "avokit, with lateral coupling": {"inversion.facies": False},
    "avokit, with facies too (default)": {},
}
# From ln AI, ln Vp/Vs and ln density to the logarithms that each linearisation solves for.
VARIABLES = {
    "akirich": np.array([[1, 0, -1], [1, -1, -1], [0, 0, 1]], np.float32),
    "fatti": np.array([[1, 0, 0], [1, -1, 0], [0, 0, 1]], np.float32),
}
DAMPINGS = np.geomspace(1e-3, 1, 10)  # epsI, for a wavelet of unit energy
SWEPT_TRACES = 300
# One damping cannot suit density as well as the other two, so PyLops gets a row for each aim.
AIMS = {"all three": slice(3), "AI and Vp/Vs": slice(2)}


@dataclass(frozen=True)
class Problem:
    """What PyLops is given. Arrays are (live trace, stack or property, time)."""

    cube: avokit.Cube
    stacks: np.ndarray
    background: np.ndarray
    angles_deg: np.ndarray
    wavelet: np.ndarray

    @classmethod
    def read(cls, out, names):
        """Read it from the output of a run."""
        cube = avokit.read_cube(out / "background/ai.sgy")

        def traces(name):
            found = avokit.read_cube(out / f"{name}.sgy")
            return found.values[cube.grid.live][:, found.time.samples_of(cube.time)]

        angles = [
            np.average(traces(f"stacks/angle/{name}"), weights=traces(f"stacks/fold/{name}"))
            for name in names
        ]
        wavelet = np.mean(
            [avokit.read_wavelet(out / f"wavelets/{name}.txt").amplitude for name in names], 0
        )
        scale = float(np.linalg.norm(wavelet))
        return cls(
            cube,
            np.stack([traces(f"stacks/{name}") for name in names], 1) / scale,
            np.log(np.stack([traces(f"background/{name}") for name in PROPERTIES], 1)),
            np.float32(angles),
            np.float32(wavelet / scale),
        )

    def physics(self, variables):
        """Return PyLops's settings. Its forward difference would be half a sample early."""
        vsvp = np.exp(-self.background[:, 1].mean(0))
        return {"vsvp": vsvp, "linearization": variables, "explicit": True, "kind": "centered"}

    def sweep(self, variables, chosen):
        """Yield each damping with its solution at some traces, by PyLops's normal equations."""
        matrix = PrestackLinearModelling(
            self.wavelet, self.angles_deg, nt0=self.cube.time.count, **self.physics(variables)
        ).A
        start = (VARIABLES[variables] @ self.background[chosen]).reshape(len(chosen), -1)
        normal = matrix.T @ matrix
        right = (self.stacks[chosen].reshape(len(chosen), -1) - start @ matrix.T) @ matrix
        for damping in DAMPINGS:
            factors = linalg.cho_factor(normal + damping * np.eye(len(normal)))
            model = (start + linalg.cho_solve(factors, right.T).T).reshape(len(chosen), 3, -1)
            yield float(damping), np.linalg.inv(VARIABLES[variables]) @ model

    def invert(self, variables, damping):
        """Return PrestackInversion's solution at every trace."""
        model = PrestackInversion(
            self.stacks.T,
            self.angles_deg,
            self.wavelet,
            m0=(VARIABLES[variables] @ self.background).T,
            epsI=damping,
            lapack_driver="gelsy",
            **self.physics(variables),
        )
        return np.linalg.inv(VARIABLES[variables]) @ model.T

    def write(self, model, out):
        """Write the three cubes of a model."""
        out.mkdir(parents=True, exist_ok=True)
        for index, name in enumerate(PROPERTIES):
            values = np.ones_like(self.cube.values)
            values[self.cube.grid.live] = np.exp(model[:, index])
            avokit.write_cube(out / f"{name}.sgy", replace(self.cube, values=values, name=name))


def best_settings(problem, truth):
    """Return each aim's variables and damping: those with the least error over the background's."""
    chosen = np.linspace(0, len(problem.stacks) - 1, SWEPT_TRACES).astype(int)
    true = truth.at_live_bins(problem.cube)[chosen]

    def errors(model):
        return np.array(
            [truth.error_percent(model[:, k], true[:, k], problem.cube.time) for k in range(3)]
        )

    alone = errors(problem.background[chosen])
    shares = {}
    for variables in VARIABLES:
        for damping, model in problem.sweep(variables, chosen):
            found = errors(model)
            shares[variables, damping] = found / alone
            print(f"{variables}, epsI {damping:.2g}: errors {found} %", file=sys.stderr)
    best = {
        aim: min(shares, key=lambda key: shares[key][part].mean()) for aim, part in AIMS.items()
    }
    if any(damping in DAMPINGS[[0, -1]] for _, damping in best.values()):
        sys.exit(f"A best damping is at an end of the sweep: {best}. Widen DAMPINGS.")
    return best


def row(label, scores):
    """Return a line of the table."""
    cells = [
        " / ".join(f"{scores[name][key]:.{digits}f}" for name in PROPERTIES)
        if key in scores["ai"]
        else "none"
        for key, digits in (("in_band_r", 3), ("error_percent", 2), ("coverage_95", 3))
    ]
    f1 = " / ".join(f"{value:.3f}" for value in scores.get("facies", {}).values())
    return f"| {' | '.join([label, *cells, f1 or 'none'])} |"


def compare(job, truth, output):
    """Run every method in a folder of its own under `output`, and print the table.

    `truth` has `classes`, the names of the facies, and three methods: `at_live_bins(cube)` returns
    the true logarithms (live trace, property, time), `error_percent(estimate, true, time)` compares
    one property of such arrays, and `score(out)` returns what `row` prints for a folder of cubes.
    """
    names = "background", "pylops_all", "pylops_two", "traces", "lateral", "default"
    folders = [output / name / "out" for name in names]
    for folder, settings in zip(folders[3:], RUNS.values(), strict=True):
        summary = avokit.run_job(job, output=folder, settings=settings)
    problem = Problem.read(folders[-1], list(summary["stacks"]))
    best = best_settings(problem, truth)
    problem.write(problem.background, folders[0])
    labels = ["Background alone"]
    for folder, (aim, (variables, damping)) in zip(folders[1:3], best.items(), strict=True):
        problem.write(problem.invert(variables, damping), folder)
        labels.append(f"PyLops, best for {aim} (`{variables}`, `epsI` {damping:.2g})")

    classes = " / ".join(truth.classes)
    print(f"| Method | In-band r | Error, % | Coverage of the 95 % band | F1: {classes} |")
    print("|---|---|---|---|---|")
    for label, folder in zip([*labels, *RUNS], folders, strict=True):
        print(row(label, truth.score(folder)), flush=True)
    print(
        "\nThrees are AI / Vp/Vs / density. PyLops's variables and damping (for a wavelet of unit "
        "energy) are the best of a sweep against the truth, which favours it."
    )

"""Clay content from Vp and porosity, by inverting a table of a rock model (Thorsen, 2001)."""

from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from avokit.core.arrays import Array
from avokit.core.errors import InputError
from avokit.rockphysics.elastic import Elastic, floats
from avokit.rockphysics.validity import choose, flag_doubtful, positive, quiet, reports_range


class ClayEstimate(NamedTuple):
    """The clay fraction's mean and standard deviation over the draws that gave one.

    `off_table` and `ambiguous` are the shares of all draws that met no clay value, or several.
    """

    clay: Array
    std: Array
    off_table: Array
    ambiguous: Array


class ClayTable:
    """Vp and Vs in m/s as (clay, porosity), on rising axes, for one rock and one pore fluid.

    Zero or NaN marks a cell that the model does not have; nothing is interpolated into it. The
    fluid must be the true one: a brine table in an oil leg finds too much clay.
    """

    def __init__(self, clay: ArrayLike, porosity: ArrayLike, vp: ArrayLike, vs: ArrayLike) -> None:
        self.clay = _axis("clay", clay)
        self.porosity = _axis("porosity", porosity)
        self.vp = positive(vp)
        self.vs = positive(vs)
        shape = len(self.clay), len(self.porosity)
        if self.vp.shape != shape or self.vs.shape != shape:
            raise InputError(
                f"The clay table's Vp is {self.vp.shape} and its Vs {self.vs.shape}. "
                f"Both must be (clay, porosity), which is {shape}."
            )
        if not (self.vp > 100).any():
            raise InputError("The clay table has no Vp above 100. Give velocities in m/s.")

    def __repr__(self) -> str:
        return f"<ClayTable of {len(self.clay)} clay fractions by {len(self.porosity)} porosities>"

    @classmethod
    def from_model(
        cls, model: Callable[[Array, Array], Elastic], clay: ArrayLike, porosity: ArrayLike
    ) -> "ClayTable":
        """Tabulate `model(clay, porosity)`, which is called once with two grids.

        Parameters
        ----------
        model
            Returns the saturated rock, given clay and porosity as (clay, porosity) grids.
        clay, porosity
            The table's axes, as rising fractions.

        Returns
        -------
        ClayTable
            With gaps where the model gives NaN.
        """
        with quiet():
            rock = model(*np.meshgrid(*floats(clay, porosity), indexing="ij"))
        return cls(clay, porosity, rock.vp, rock.vs)

    @reports_range("off the table")
    def predict(self, clay: ArrayLike, porosity: ArrayLike) -> tuple[Array, Array]:
        """Return Vp and Vs, interpolated linearly. Another fluid's table substitutes that fluid.

        Parameters
        ----------
        clay, porosity
            Fractions, which broadcast.

        Returns
        -------
        vp, vs : arrays
            In m/s; NaN off the table.
        """
        row, down = _locate(self.clay, clay)
        column, across = _locate(self.porosity, porosity)
        corners = [
            (row + i, column + j, (down if i else 1 - down) * (across if j else 1 - across))
            for i in (0, 1)
            for j in (0, 1)
        ]
        vp, vs = (
            np.sum([np.where(weight == 0, 0, weight * cells[i, j]) for i, j, weight in corners], 0)
            for cells in (self.vp, self.vs)
        )
        return vp, vs

    @reports_range("mostly off the table, or fitting several clay values")
    def invert(
        self,
        vp: ArrayLike,
        porosity: ArrayLike,
        vp_std: ArrayLike = 0.0,
        porosity_std: ArrayLike = 0.0,
        *,
        off_table: Literal["nan", "nearest"] = "nan",
        ambiguous: Literal["nan", "least", "most"] = "nan",
        draws: int = 1000,
        seed: int = 0,
    ) -> ClayEstimate:
        """Return the clay fraction that gives `vp` in m/s at `porosity`, for a log or a cube.

        Parameters
        ----------
        vp, porosity
            In m/s, and as a fraction.
        vp_std, porosity_std
            Independent Gaussian errors in m/s and porosity units, carried through by Monte Carlo.
            The model's own error is not included. With neither, there is one exact draw.
        off_table
            A draw that no clay value explains is dropped ("nan"), which understates the spread,
            or takes the nearest porosity on the table and the row nearest in Vp ("nearest").
        ambiguous
            Where Vp rises and falls with clay, a draw that several values explain is dropped
            ("nan"), or takes the "least" or the "most" clay.
        draws, seed
            Every sample gets the same standard draws, so a cube in tiles equals the cube whole.
            A sample that loses more than half of them is NaN.

        Returns
        -------
        ClayEstimate
            In the shape to which the arguments broadcast.
        """
        from avokit.rockphysics.clay_kernel import invert_samples

        clamp = choose({"nan": False, "nearest": True}, off_table, "policy off the table called")
        side = choose({"nan": 0, "least": -1, "most": 1}, ambiguous, "policy on ambiguity called")
        inputs = floats(vp, porosity, vp_std, porosity_std)
        if draws < 2 or any((std < 0).any() for std in inputs[2:]):
            raise InputError("Monte Carlo needs two draws or more, and no negative error.")
        noise = np.zeros((2, 1))
        if any(std.any() for std in inputs[2:]):
            noise = np.random.default_rng(seed).standard_normal((2, draws))
            # Shared draws would bias every sample alike, unless their moments are exact.
            noise = (noise - noise.mean(1, keepdims=True)) / noise.std(1, keepdims=True)
            noise = noise[:, noise[1].argsort()].copy()  # visits each column of the table in turn
        samples = np.stack(np.broadcast_arrays(*inputs))
        rows = samples.reshape(4, -1)
        found = invert_samples(self.clay, self.porosity, self.vp, rows, noise, clamp, side)
        estimate = ClayEstimate(*found.reshape(samples.shape))
        flag_doubtful(estimate.off_table > 0.1, "over a tenth of their draws are off the table")
        often_ambiguous = estimate.ambiguous > 0.1
        flag_doubtful(often_ambiguous, "over a tenth of their draws fit several clay values")
        return estimate


def _axis(name: str, values: ArrayLike) -> Array:
    axis = np.array(values, float)
    rising = axis.ndim == 1 and len(axis) > 1 and (np.diff(axis) > 0).all()
    if not rising or axis[0] < 0 or axis[-1] > 1:
        raise InputError(f"The clay table's {name} must be two or more rising fractions, 0 to 1.")
    return axis


def _locate(axis: Array, values: ArrayLike) -> tuple[Array, Array]:
    """Return each value's interval, and how far along it the value lies; NaN off the axis."""
    values = np.asarray(values, float)
    index = np.clip(np.searchsorted(axis, values) - 1, 0, len(axis) - 2)
    along = (values - axis[index]) / (axis[index + 1] - axis[index])
    return index, np.where(np.abs(along - 0.5) <= 0.5 + 1e-9, np.clip(along, 0, 1), np.nan)

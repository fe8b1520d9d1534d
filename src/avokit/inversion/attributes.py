"""Properties that follow from AI, Vp/Vs and density."""

from collections.abc import Callable

from avokit.core.arrays import Array

# Name: label, unit, and the formula in AI, Vp/Vs and density. Lame's parameters times density
# are those of Goodway et al. (1997).
ATTRIBUTES: dict[str, tuple[str, str, Callable[[Array, Array, Array], Array]]] = {
    "si": ("Shear impedance", "(m/s)(g/cm3)", lambda ai, ratio, _: ai / ratio),
    "vp": ("Vp", "m/s", lambda ai, _, density: ai / density),
    "vs": ("Vs", "m/s", lambda ai, ratio, density: ai / (ratio * density)),
    "poisson": (
        "Poisson's ratio",
        "ratio",
        lambda _, ratio, __: (ratio**2 - 2) / (2 * ratio**2 - 2),
    ),
    "lambda_rho": (
        "Lambda-rho",
        "GPa g/cm3",
        lambda ai, ratio, _: (ai / 1000) ** 2 * (1 - 2 / ratio**2),
    ),
    "mu_rho": ("Mu-rho", "GPa g/cm3", lambda ai, ratio, _: (ai / (1000 * ratio)) ** 2),
}

"""Which properties the seismic measures, and which are only inferred from the others."""

import logging
from dataclasses import dataclass

import numpy as np

from avokit.core.arrays import Array
from avokit.core.elastic import PROPERTIES

logger = logging.getLogger(__name__)

# Both limits are judgements, so the shares themselves are always reported.
_RESOLVED = 0.1  # of a property's own part, whose estimate then correlates with it at about 0.3
_ELASTIC = 0.1  # of what the seismic sees, that is not AI

_NEEDS_VPVS = ("vpvs", "si", "vs", "poisson", "lambda_rho", "mu_rho", "facies")
_NEEDS_DENSITY = ("density", "vp", "vs")


@dataclass(frozen=True)
class Resolution:
    """What the seismic tells of a typical trace, within its band.

    Attributes
    ----------
    shares
        Of the prior variance that the data remove, for "ai", "vpvs" and "density". "vpvs_alone"
        is that of the part of Vp/Vs which AI does not predict, and "density_alone" that of the
        part of density which AI and Vp/Vs do not predict.
    not_ai
        In the mixture of properties that is seen best, the share of variance that is not AI's.
    density_follows
        Whether the prior ties density to the other two.
    """

    shares: dict[str, float]
    not_ai: float
    density_follows: bool

    @classmethod
    def of(cls, prior: Array, explained: Array) -> "Resolution":
        """Compare the covariance (3, 3) of the estimate, `explained`, with that of the `prior`.

        A property's own part is measured in both by the variance left after regression on the
        properties before it. One stack gives one mixture of the three, so its estimates are
        multiples of each other, and have no own part at any angle.
        """
        shares = dict(zip(PROPERTIES, (np.diag(explained) / np.diag(prior)).tolist(), strict=True))
        # In these terms the three own parts are independent, and have a prior variance of one.
        whitening = np.linalg.inv(np.linalg.cholesky(prior))
        white = whitening @ explained @ whitening.T
        own = np.diag(np.linalg.cholesky(white + 1e-6 * np.eye(3))) ** 2
        shares |= {"vpvs_alone": float(own[1]), "density_alone": float(own[2])}
        best_seen = np.linalg.eigh(white).eigenvectors[:, -1]
        correlation = prior[2, :2] / np.sqrt(prior[2, 2] * np.diag(prior)[:2])
        return cls(shares, float(1 - best_seen[0] ** 2), bool(np.abs(correlation).max() > 1e-3))

    @property
    def inferred(self) -> tuple[str, ...]:
        """Those of "vpvs" and "density" that the seismic does not resolve in their own right."""
        return tuple(name for name in PROPERTIES[1:] if self.shares[f"{name}_alone"] < _RESOLVED)

    @property
    def elastic_impedance(self) -> bool:
        """Whether the one property that is measured mixes AI with Vp/Vs, as at a far angle."""
        return "vpvs" in self.inferred and self.not_ai > _ELASTIC

    def origin(self, name: str) -> str:
        """Return such words as "inferred from AI" for a cube that is not measured, or else ""."""
        if "vpvs" in self.inferred and name in _NEEDS_VPVS:
            return "inferred from AI"
        if "density" in self.inferred and name in _NEEDS_DENSITY:
            if not self.density_follows:
                return "not resolved"
            return "inferred from AI" if "vpvs" in self.inferred else "inferred from AI and Vp/Vs"
        return "from elastic impedance" if name == "ai" and self.elastic_impedance else ""

    def note(self, name: str) -> str:
        """Return the same as a sentence for a file's header, with the reason."""
        if not (origin := self.origin(name)):
            return ""
        if name == "ai":
            reason = "at these angles the seismic mixes AI with Vp/Vs"
        elif "vpvs" in self.inferred and name in _NEEDS_VPVS:
            reason = "the seismic does not resolve Vp/Vs"
        else:
            reason = "the seismic does not resolve density"
        return f"{origin[0].upper()}{origin[1:]}: {reason}."

    def warn(self, stack_count: int) -> None:
        """Warn if Vp/Vs is not resolved. Density seldom is, and is marked without a warning."""
        if "vpvs" not in self.inferred:
            return
        cause = "One stack cannot tell Vp/Vs from AI"
        if stack_count > 1:
            cause = (
                "The angles are too narrow, or the stacks too noisy, for Vp/Vs: they resolve "
                f"{100 * self.shares['vpvs_alone']:.0f} % of what AI does not predict of it"
            )
        logger.warning(
            f"{cause}. So this is an AI inversion. Vp/Vs, and any facies and fluids, are inferred "
            "from AI through the wells, and are no evidence of their own."
        )
        if self.elastic_impedance:
            logger.warning(
                "At these angles the seismic measures elastic impedance, a mixture of AI and "
                f"Vp/Vs: {100 * self.not_ai:.0f} % of its variance is not AI's. The AI cube is "
                "that impedance scaled to the wells, so a change of Vp/Vs alone shows in it too."
            )

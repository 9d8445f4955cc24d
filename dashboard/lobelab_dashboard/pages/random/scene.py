"""What the views of the Random arrays page are given."""

from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from lobelab import Array
from lobelab._cached import cached_property
from lobelab.ensembles import Cut, Ensemble, SidelobeRegion, Trials
from lobelab.ensembles.cuts import PLANES
from lobelab.ensembles.ensemble import MAX_DRAWN
from lobelab.geometry import Floats, angles_deg, decibels
from lobelab.study import ensemble_figures
from lobelab.study.ensemble_design import EnsembleDesign
from lobelab.study.settings import Choice, Switch
from lobelab_dashboard.pages.steering_map import LookSettings

ENVELOPE, DRAW, PERIODIC = "#8a929c", "#0d9488", "#64748b"


class PlotSettings(LookSettings):
    plane = Choice({plane: plane.capitalize() for plane in PLANES}, "Cut", "Through the beam.")
    show_trials = Switch(True, "Monte Carlo", "Its mean and its spread.")
    show_draw = Switch(True, "One draw", "The pattern of the nodes shown.")
    show_periodic = Switch(False, "Periodic", "As many elements over the same aperture.")


@dataclass(frozen=True, eq=False)
class Theory:
    """A design that could be built, and what follows from it without drawing."""

    design: EnsembleDesign
    ensemble: Ensemble

    @cached_property
    def figures(self) -> dict[str, Any]:
        return ensemble_figures.theory(self.ensemble, self.design.observed)

    @cached_property
    def cuts(self) -> dict[str, Cut]:
        return {plane: Cut(self.ensemble, plane) for plane in PLANES}

    @cached_property
    def offsets(self) -> Floats:
        return self.cuts["azimuth"].offsets_to_draw()

    @cached_property
    def region(self) -> SidelobeRegion:
        return self.design.sidelobes(self.ensemble)

    def mean_db(self, plane: str) -> Floats:
        return decibels(self.cuts[plane].mean(self.offsets))

    def span_deg(self, settings: PlotSettings) -> float:
        width = self.cuts[settings.plane].beamwidth_deg
        return min(180, 8 * width) if settings.span == "beam" and width else 180

    def cut_db(self, array: Array, plane: str) -> tuple[Floats, Floats]:
        """Angles and levels of an actual array, relative to a perfectly phased beam."""
        cut = self.cuts[plane]
        offsets = cut.offsets_to_draw(2881 if len(array) <= 5000 else 721)
        power = array._pattern(cut.directions(offsets)) * array._pattern.scale**2
        return offsets, decibels(power / (len(array) ** 2 * self.ensemble._beam_power))

    def periodic(self) -> Array | None:
        return self.ensemble.periodic() if self.ensemble.count <= MAX_DRAWN else None


@lru_cache(maxsize=16)
def theory_of(design: EnsembleDesign) -> Theory:
    """Of a snapshot, such as a pin."""
    return Theory(design, design.build())


@dataclass(frozen=True, eq=False)
class Scene:
    theory: Theory
    draw: Array | None
    """None where the nodes cannot be drawn."""
    run: Trials | None

    def of_plane(self, values: Floats, plane: str) -> Floats:
        """A run covers both cuts, one after the other."""
        return values.reshape(len(PLANES), -1)[PLANES.index(plane)]


@dataclass(frozen=True)
class MeanProbe:
    """The mean pattern, for `plots.samples`."""

    ensemble: Ensemble

    def __call__(self, directions: Floats) -> Floats:
        return self.ensemble._mean(directions)

    @property
    def beam(self) -> tuple[float, float]:
        theta, phi = angles_deg(self.ensemble._frame[2])
        return float(theta), float(phi)

    @property
    def width(self) -> float:
        return 4 * float(np.sqrt(self.ensemble.law.variances.max())) + self.ensemble.element._size

    @property
    def line(self) -> Floats | None:
        return np.eye(3)[0] if self.ensemble.law.dimensions == 1 else None

    def seconds(self, count: int) -> float:
        return count * 1e-6

    def tops(self) -> tuple[Floats, Floats]:
        """The beam, and where its mirror image would be."""
        tops = self.ensemble._frame[2] * np.array([[1, 1, 1], [1, 1, -1]])
        return tops, self(tops)

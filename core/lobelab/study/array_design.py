"""Everything that the Array page sets, and the array that follows from it."""

from typing import Any, ClassVar

from lobelab.array import Array
from lobelab.geometry import wavelengths_per_unit
from lobelab.study.element_settings import ELEMENTS
from lobelab.study.layout_settings import LAYOUTS, UNIT_TITLES
from lobelab.study.settings import Choice, Frequency, Length, Part, Quantity, Settings, Switch


def _theta(default: float, label: str) -> Quantity:
    return Quantity(default, label, "From +z.", bounds=(-180, 180), slider=(0, 180, 0.5), unit="°")


def _phi(default: float, label: str) -> Quantity:
    doc = "From +x toward +y."
    return Quantity(default, label, doc, bounds=(-360, 360), slider=(0, 360, 0.5), unit="°")


class ArrayDesign(Settings):
    layout = Part(LAYOUTS, "Layout", "Where the elements are.")
    unit = Choice(
        UNIT_TITLES, "Lengths in", "Lengths stay in this unit when the frequency changes."
    )
    frequency = Frequency(300e6, "Frequency", "Turns physical lengths into wavelengths.")
    element = Part(ELEMENTS, "Element", "The pattern of each element.")
    steer = Switch(True, "Steer the beam", "Add the phases that point the beam.")
    steer_theta = _theta(25, "Steer θ")
    steer_phi = _phi(60, "Steer φ")
    observe = Switch(False, "Observe another direction", "Otherwise the beam is observed.")
    observe_theta = _theta(0, "Observe θ")
    observe_phi = _phi(0, "Observe φ")

    sections: ClassVar[dict[str, tuple[str, ...]]] = {
        "Array": ("layout", "unit", "frequency", "element"),
        "Beam": ("steer", "steer_theta", "steer_phi", "observe", "observe_theta", "observe_phi"),
    }

    def keep_consistent(self) -> None:
        """From now on, adjust the settings that depend on one that is edited."""
        self.param.watch(self._convert_lengths, "unit")
        self.param.watch(self._respect_own_phases, "layout")
        self.part("layout", "file").param.watch(self._respect_own_phases, "table")
        self._had_own_phases = self.part("layout").has_own_phases

    def applies(self, name: str) -> bool:
        if name == "unit":
            return any(isinstance(s, Length) for s in self.part("layout").declared().values())
        if name.startswith("steer_"):
            return self.steer
        if name.startswith("observe_"):
            return self.observe
        return True

    @property
    def observed(self) -> tuple[float, float] | None:
        """Where the directivity is read; None for the peak."""
        if self.observe:
            return self.observe_theta, self.observe_phi
        return (self.steer_theta, self.steer_phi) if self.steer else None

    def array_values(self) -> dict[str, Any]:
        """The settings that `build` depends on."""
        return {name: v for name, v in self.values().items() if not name.startswith("observe")}

    def build(self) -> tuple[Array, str]:
        """The array, and the unit that its layout was given in."""
        placed = self.part("layout").place()
        unit = placed.unit or self.unit
        positions = placed.positions * wavelengths_per_unit(unit, self.frequency)
        array = Array(positions, placed.weights, self.part("element").build())
        return array.steered(self.steer_theta, self.steer_phi) if self.steer else array, unit

    def _convert_lengths(self, event: Any) -> None:
        """Another unit describes the same array."""
        old, new = (wavelengths_per_unit(unit, self.frequency) for unit in (event.old, event.new))
        for group in self.groups():
            for name, setting in group.declared().items():
                if isinstance(setting, Length):
                    setattr(group, name, min(getattr(group, name) * old / new, setting.bounds[1]))

    def _respect_own_phases(self, _: Any) -> None:
        """A layout that brings its own phases is first shown as it is, not steered on top."""
        own = self.part("layout").has_own_phases
        if own or self._had_own_phases:
            self.steer = not own
        self._had_own_phases = own

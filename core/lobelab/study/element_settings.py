"""The elements on offer. A new one is a class here and an entry in `ELEMENTS`."""

from lobelab import elements
from lobelab.elements.dipoles import MAX_LENGTH, MIN_LENGTH
from lobelab.elements.powers import MAX_EXPONENT
from lobelab.study.settings import Choice, Quantity, Settings


class ElementKind(Settings):
    def build(self) -> elements.Element:
        raise NotImplementedError


def _exponent(default: float, name: str, doc: str) -> Quantity:
    return Quantity(default, f"Exponent {name}", doc, bounds=(0, MAX_EXPONENT), slider=(0, 20, 0.1))


class Isotropic(ElementKind):
    title = "Isotropic"

    def build(self) -> elements.Element:
        return elements.Isotropic()


class Cosine(ElementKind):
    title = "Cosine, one-sided"
    q = _exponent(1, "q", "The field is cos θ to this power in front, and zero behind.")

    def build(self) -> elements.Element:
        return elements.Cosine(self.q)


class SinCos(ElementKind):
    title = "Sine-cosine (u, v)"
    u = _exponent(1, "u", "The power of sin θ in the field.")
    v = _exponent(0, "v", "The power of |cos θ| in the field.")

    def build(self) -> elements.Element:
        return elements.SinCos(self.u, self.v)


class Dipole(ElementKind):
    title = "Dipole"
    length = Quantity(
        0.5,
        "Length",
        "From tip to tip, in wavelengths at any frequency.",
        bounds=(MIN_LENGTH, MAX_LENGTH),
        slider=(0.05, 3, 0.05),
        unit="λ",
    )
    axis = Choice({"z": "z", "x": "x", "y": "y"}, "Wire along", "The axis of the wire.")

    def build(self) -> elements.Element:
        return elements.Dipole(self.length, self.axis)


ELEMENTS: dict[str, type[Settings]] = {
    "cosine": Cosine,
    "isotropic": Isotropic,
    "sincos": SinCos,
    "dipole": Dipole,
}

"""Element patterns. Each is an immutable value that an `Array` takes as `element=`."""

from lobelab.elements.base import Element
from lobelab.elements.dipoles import Dipole
from lobelab.elements.powers import Cosine, Isotropic, SinCos

__all__ = ["Cosine", "Dipole", "Element", "Isotropic", "SinCos"]

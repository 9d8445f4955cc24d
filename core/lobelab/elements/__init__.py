"""Element patterns. Each is an immutable value that an `Array` takes as `element=`.

An element that has a front faces +z in its own frame.
"""

from lobelab.elements.base import Element
from lobelab.elements.beams import BuchananCircular, Gaussian, Patch, ThreeGPP
from lobelab.elements.dipoles import CrossedDipoles, Dipole, DipoleOverGround, Hertzian
from lobelab.elements.powers import Cosine, Isotropic, SinCos
from lobelab.elements.sampled import Sampled

__all__ = [
    "BuchananCircular",
    "Cosine",
    "CrossedDipoles",
    "Dipole",
    "DipoleOverGround",
    "Element",
    "Gaussian",
    "Hertzian",
    "Isotropic",
    "Patch",
    "Sampled",
    "SinCos",
    "ThreeGPP",
]

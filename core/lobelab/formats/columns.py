"""What the columns of a layout table mean, from their names."""

import re
from dataclasses import dataclass

from lobelab.errors import InputError

COORDINATES = ("x", "y", "z")

_ROLES = {
    "x": "x east easting xpos posx xcoord",
    "y": "y north northing ypos posy ycoord",
    "z": "z up height elevation altitude zpos posz zcoord",
    "amplitude": "amplitude amplitudes amp ampl magnitude mag weight weights taper",
    "phase": "phase phases pha",
    "real": "real re",
    "imag": "imag imaginary im",
}
_LENGTHS = {
    "wl": "wl λ lambda lambdas lam wavelength wavelengths",
    "m": "m meter meters metre metres",
    "cm": "cm centimeter centimeters centimetre centimetres",
    "mm": "mm millimeter millimeters millimetre millimetres",
    "in": "in inch inches",
    "um": "um µm μm micron microns",
    "km": "km",
    "ft": "ft foot feet",
}
_SCALES = {"db": "db", "linear": "lin linear"}
_ANGLES = {"deg": "deg degs degree degrees °", "rad": "rad rads radian radians"}
_FILLERS = (
    "pos position positions coord coordinate coordinates loc location offset element elem ant "
    "antenna local center centre axis value part excitation normalized shift w"
)


def _by_word(table: dict[str, str]) -> dict[str, str]:
    return {word: meaning for meaning, words in table.items() for word in words.split()}


_IS_FILLER = frozenset(_FILLERS.split())
_ROLE_OF = _by_word(_ROLES)
LENGTH_OF = _by_word(_LENGTHS)
_UNIT_OF = {
    **dict.fromkeys(COORDINATES, LENGTH_OF),
    "amplitude": _by_word(_SCALES),
    "phase": _by_word(_ANGLES),
}


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    unit: str | None = None
    strange_unit: str | None = None
    """What stands where a unit would, if it is none that we know."""


def words_of(name: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^[xyzXYZ])(?=[A-Z][a-z])", " ", name)
    return re.findall(r"[^\W\d_]+|°", spaced.lower())


def is_unit(cell: str) -> bool:
    words = words_of(cell)
    return len(words) == 1 and any(words[0] in units for units in _UNIT_OF.values())


def find_columns(names: list[str], where: str) -> dict[str, Column]:
    """The column of each role that `names` has. `where` starts any error."""
    named = [words_of(name) for name in names]
    role_of = dict(_ROLE_OF)
    everything = {word for words in named for word in words}
    if {"e", "n"} <= everything and not {"x", "y"} <= everything:  # Alone, n is an index.
        role_of |= {"e": "x", "n": "y", "u": "z", "h": "z"}

    found: dict[str, list[tuple[int, Column]]] = {}
    for index, (name, words) in enumerate(zip(names, named, strict=True)):
        roles = {role_of[word] for word in words if word in role_of}
        if len(roles) == 2 and "amplitude" in roles:  # as in "weight_phase" and "weight_re"
            roles.remove("amplitude")
        if len(roles) != 1:
            continue
        (role,) = roles
        units = _UNIT_OF.get(role, {})
        # The last unit counts: in "x in mm" the first is only a word.
        unit = next((units[word] for word in reversed(words) if word in units), None)
        unknown = [w for w in words if w not in role_of and w not in units and w not in _IS_FILLER]
        strange = None
        if role in COORDINATES and unknown and not unit and unknown[-1] == words[-1]:
            strange = unknown[-1] if re.search(r"[(\[/]", name) else None
        rank = 2 * len(unknown) + (role == "z" and "z" not in words and "up" not in words)
        found.setdefault(role, []).append((rank, Column(index, name, unit, strange)))

    columns = {}
    for role, options in found.items():
        best = min(rank for rank, _ in options)
        first, *rivals = [column for rank, column in options if rank == best]
        if rivals:
            raise InputError(
                f'{where}: both "{first.name}" and "{rivals[0].name}" could be {role}. '
                "Rename one, or name the columns yourself, such as -,x,y,z."
            )
        # Words that we do not know may make a weight something else, as in "phase_center".
        if role in COORDINATES or best == 0:
            columns[role] = first
    return columns

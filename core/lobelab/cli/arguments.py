"""The short forms that commands take for directions, elements and files."""

from pathlib import Path

from lobelab import _checks, elements
from lobelab.errors import InputError
from lobelab.formats.layout_table import MAX_FILE_BYTES, check_size

_FORMS = "isotropic, sincos:U,V, cosine:Q or dipole[:LENGTH[,AXIS]]"


def parse_direction(flag: str, text: str) -> tuple[float, float]:
    parts = [part.strip(" °") for part in text.strip("() ").split(",")]
    if len(parts) != 2:
        raise InputError(f'{flag} takes θ,φ in degrees, such as 30,45, not "{text}".')
    return _checks.number(f"θ of {flag}", parts[0], -180, 180), _checks.number(
        f"φ of {flag}", parts[1], -360, 360
    )


def parse_element(text: str) -> elements.Element:
    kind, _, rest = text.strip().lower().partition(":")
    values = [part.strip() for part in rest.split(",")] if rest else []

    def number(index: int) -> float:
        return _checks.number(f'Value {index + 1} of --element "{text}"', values[index])

    match kind, len(values):
        case "isotropic", 0:
            return elements.Isotropic()
        case "sincos", 2:
            return elements.SinCos(number(0), number(1))
        case "cosine", 0 | 1:
            return elements.Cosine(number(0) if values else 1)
        case "dipole", 0 | 1 | 2:
            return elements.Dipole(number(0) if values else 0.5, *values[1:])
        case "dipole", 4:
            return elements.Dipole(number(0), (number(1), number(2), number(3)))
    raise InputError(f'--element takes {_FORMS}, not "{text}".')


def read_file(path: Path) -> bytes:
    try:
        check_size(path.stat().st_size, path.name)
        with path.open("rb") as file:
            return file.read(MAX_FILE_BYTES + 1)  # A pipe has no size to check beforehand.
    except OSError as error:
        raise InputError(f"Cannot read {path}: {error.strerror}.") from None

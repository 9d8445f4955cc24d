"""An array's figures in words, for the command and the page alike."""

import math
from dataclasses import dataclass

from lobelab.radiation.metrics import Metrics

LABELS = ["Directivity", "Peak", "Beamwidths", "Sidelobe level", "Front to back"]


@dataclass(frozen=True)
class Readout:
    label: str
    value: str
    detail: str = ""


def _fixed(value: float, digits: int) -> str:
    return f"{round(value, digits) + 0.0:.{digits}f}".replace("-", "−")


def _direction(theta: float | None, phi: float | None) -> str:
    return f"θ {round(theta or 0, 2):g}°, φ {round(phi or 0, 2):g}°"


def _width(width: float | None) -> str:
    if width is None:
        return "none"
    return f"{width:.2f}°" if width >= 1 else f"{width:#.3g}°"


def directivity_readout(dbi: float, theta: float, phi: float, digits: int) -> Readout:
    where = f"at {_direction(theta, phi)}"
    if math.isinf(dbi):
        return Readout("Directivity", "−∞ dBi", f"an exact null {where}")
    return Readout("Directivity", f"{_fixed(dbi, digits)} dBi", where)


def readouts(metrics: Metrics, digits: int) -> list[Readout]:
    """Directivity, peak, beamwidths, sidelobe level and front-to-back ratio."""
    m = metrics
    unknown = ("not searched", "aperture too wide")
    peak = sidelobe = back = unknown
    if m.peak_dbi is not None:
        peak = (
            f"{_fixed(m.peak_dbi, min(digits, 3))} dBi",
            f"at {_direction(m.peak_theta_deg, m.peak_phi_deg)}",
        )
    if m.sidelobe_db is not None:
        kind = "grating lobe at" if m.grating_lobe else "at"
        where = _direction(m.sidelobe_theta_deg, m.sidelobe_phi_deg)
        sidelobe = f"{_fixed(m.sidelobe_db, 2)} dB", f"{kind} {where}"
    elif m.searched:
        sidelobe = "none", "there is no other lobe"
    if m.front_to_back_db is not None:
        back = f"{_fixed(m.front_to_back_db, 2)} dB", ""
    elif m.searched:
        back = "∞ dB", "nothing goes backward"
    widths = " × ".join(map(_width, m.beamwidths_deg)), "half power, along θ × φ"
    if m.beamwidths_deg == (None, None):
        widths = ("none", "it never falls 3 dB") if m.peak_dbi is not None else unknown
    others = zip(LABELS[1:], (peak, widths, sidelobe, back), strict=True)
    return [
        directivity_readout(m.directivity_dbi, m.theta_deg, m.phi_deg, digits),
        *(Readout(label, *words) for label, words in others),
    ]

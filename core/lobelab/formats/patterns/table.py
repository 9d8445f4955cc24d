"""Tables with named columns: plain ones, lobelab's own, HFSS reports and CST's text export."""

import re
from dataclasses import replace

import numpy as np

from lobelab.errors import InputError, LimitError
from lobelab.formats.cells import is_number, shortened
from lobelab.formats.patterns.grid import PatternGrid
from lobelab.formats.patterns.headings import AXES, Heading, heading, names_in
from lobelab.formats.patterns.samples import (
    VERSION,
    Reading,
    Samples,
    check_count,
    check_patterns,
    highest_db,
    joined,
)
from lobelab.formats.patterns.table_field import FORMS, Trace
from lobelab.formats.patterns.text import (
    HEAD,
    NUMBER,
    Text,
    first_number,
    hertz,
    is_comment,
    is_data,
    split,
)
from lobelab.geometry import Floats

__all__ = ["read", "write"]

_MARK = "lobelab pattern, version"
_MOST_CELLS = 100_000_000
_MOST_HEADER_CHARACTERS = 200_000
_ANGLE = re.compile(r"theta|phi|[θϑφϕ]|\b(th|el|elev|elevation)(\b|_)", re.IGNORECASE)
_UNIT = re.compile(r"[(\[]?(deg(ree)?s?\.?|°|rad|db[id]?|lin(ear)?|m?v(/m)?|[kmg]?hz|-|)[)\]]?")
_HFSS = re.compile(r"(gain|dir|re)(total|theta|phi|l3|[lr]hc)|='", re.IGNORECASE)


def read(text: Text) -> Reading:
    reading = Reading("table")
    _check_version(text, reading)
    header, names = _header(text)
    if names:
        rows = [i for i in text.rows(header + 1, len(text)) if text.lines[i] != text.lines[header]]
        names = _with_units(text, names, rows)
    else:
        header, names, rows = _without_header(text, reading.notes)
    if not rows:
        raise InputError(f"{text.name} holds no pattern: no rows follow its header.")
    headings = [found for index, name in enumerate(names) if (found := heading(index, name))]
    is_cst = any(re.match(r"abs\(\w+\.?\s*\)\s*\[", name, re.IGNORECASE) for name in names[2:3])
    if is_cst:
        reading.format = "CST far field (.txt)"
    elif any(map(_HFSS.search, names)) and any("[" in name for name in names):
        reading.format = "HFSS report"

    axes: dict[str, Heading] = {}
    groups: dict[tuple[tuple[str, str], ...], list[Heading]] = {}
    for column in headings:
        if column.role not in AXES:
            groups.setdefault(column.settings, []).append(column)
        elif axes.setdefault(column.role, column) is not column:
            raise text.error(header, f"two columns could be {column.role}. Rename one.")
    if is_cst and "theta" not in axes:
        raise text.error(header, "these are Ludwig-2 angles. Export with θ and φ.")
    where = text.where(header)
    traces = {key: Trace(found, where, is_cst, reading.notes) for key, found in groups.items()}
    if not traces:
        shown = shortened(", ".join(names[:20]))
        raise text.error(header, f'no column of "{shown}" gives a pattern. {FORMS}')
    check_count(len(rows) * len(traces), text.name)
    if len(rows) * len(names) > _MOST_CELLS:
        raise LimitError(f"{text.name} has more cells than the limit of {_MOST_CELLS:,}.")
    _check_sweep(list(traces), where)
    used = [*axes.values(), *(column for trace in traces.values() for column in trace.used)]
    in_db = {column.index for column in used if column.is_db}
    table = text.table(rows, names, {column.index for column in used}, in_db)

    swept = {role: table[column.index] * column.scale for role, column in axes.items()}
    stated, lines = _frequency_above(text, rows[0]), text.numbers[rows]
    pieces: dict[float | None, list[Samples]] = {}
    for settings, trace in traces.items():
        known = swept | _fixed(settings, len(rows), where)
        theta, phi = _angles(known, where, reading.notes)
        whole = Samples(theta, phi, trace.parts(table, theta, phi), lines)
        gains = trace.gains_dbi(table)
        for frequency, chosen in _by_frequency(known.get("frequency"), len(rows), where):
            check_patterns(len(pieces), where)
            gain = None if gains is None else highest_db(gains[chosen])
            piece = replace(whole.only(chosen), frequency_hz=frequency or stated)
            pieces.setdefault(frequency, []).append(replace(piece, stated_gain_dbi=gain))
    if "frequency" in axes and "hz" not in (label := axes["frequency"].name).lower():
        if swept["frequency"].max() < 1e5:
            raise text.error(header, f'"{label}" needs a unit, as in frequency_ghz.')
        reading.notes.append("The frequencies name no unit, and are taken as Hz.")
    reading.blocks = [joined(blocks) for blocks in pieces.values()]
    return reading


def _check_version(text: Text, reading: Reading) -> None:
    for index in text.find(rf'"?#\s*{_MARK}', 5):
        reading.format = "lobelab pattern (CSV)"
        if (version := first_number(text.lines[index])) > VERSION:
            raise text.error(
                index,
                f"the file is of version {version:g}, and this lobelab reads up to {VERSION}. "
                "Update lobelab.",
            )


def _header(text: Text) -> tuple[int, list[str]]:
    """Of the lines above the data that name an angle, the one that fits the data best."""
    options: list[tuple[int, list[str], int]] = []
    width, allowance = 0, _MOST_HEADER_CHARACTERS
    for index, line in enumerate(text.lines[:HEAD]):
        if options and is_data(line):
            width = len(split(line, text.delimiter([index])))
            break
        if allowance > 0 and _ANGLE.search(line):
            allowance -= len(line)
            for delimiter in ",;\t| ":
                names = names_in(line, delimiter)
                found = [column for name in names[:50] if (column := heading(0, name))]
                if any(column.role in AXES[:4] for column in found) and len(names) > 1:
                    options.append((index, names, len(found)))
    best = max(options, key=lambda o: (len(o[1]) == width, o[2], -len(o[1])), default=(0, [], 0))
    return best[0], best[1]


def _with_units(text: Text, names: list[str], rows: list[int]) -> list[str]:
    """The names, joined with a row of units below them, which then leaves `rows`."""
    if not rows or is_data(text.lines[rows[0]]):
        return names
    for delimiter in ",;\t| ":
        units = split(text.lines[rows[0]], delimiter)
        if len(units) <= len(names) and all(_UNIT.fullmatch(unit.lower()) for unit in units):
            del rows[0]
            units += [""] * len(names)
            return [f"{name} {unit}".strip() for name, unit in zip(names, units, strict=False)]
    return names


def _without_header(text: Text, notes: list[str]) -> tuple[int, list[str], list[int]]:
    rows = text.rows(0, len(text))
    if len(rows) < 2:
        raise InputError(f"{text.name} holds no pattern. {FORMS}")
    first = split(text.lines[rows[0]], text.delimiter(rows))
    if len(first) != 3 or not all(map(is_number, first)):
        raise InputError(
            f"{text.name} is not from HFSS, CST, FEKO, GRASP, NEC2 or MSI Planet, and has no "
            f"header for a pattern table. {FORMS}"
        )
    if text.table(rows, ("theta", "phi", "gain"), [0])[0].max() > 180:
        raise text.error(rows[0], f"without a header, θ and φ cannot be told apart. {FORMS}")
    notes.append("The table has no header. Its columns are taken as θ, φ and gain.")
    return rows[0], ["theta", "phi", "gain"], rows


def _check_sweep(keys: list[tuple[tuple[str, str], ...]], where: str) -> None:
    first: dict[str, str] = {}
    for name, value in (setting for key in keys for setting in key):
        if name not in ("freq", "phi", "theta") and first.setdefault(name, value) != value:
            raise InputError(f'{where}: the traces sweep "{name}". Export one value of it.')


def _frequency_above(text: Text, stop: int) -> float | None:
    for index in text.find(
        r'["#%/!\s]{0,9}freq(uency)?[\s_(\[]{0,2}([kmg]?hz)?[)\]]?\s?[:=]', stop
    ):
        label, value = re.split("[:=]", text.lines[index], maxsplit=1)
        unit = re.search("[kmg]?hz", label.lower())
        if is_comment(text.lines[index]) or index < stop - 1:
            return hertz(value, unit[0] if unit else None)
    return None


def _fixed(settings: tuple[tuple[str, str], ...], count: int, where: str) -> dict[str, Floats]:
    """The angles and the frequency that a trace's name gives."""
    known = {}
    for name, value in settings:
        if name == "freq":
            name, number = "frequency", hertz(value, "Hz")
        elif name in ("theta", "phi"):
            match = re.fullmatch(rf"({NUMBER})\s?(deg|rad|)", value.lower())
            number = float(match[1].replace(",", ".")) if match else None
            number = np.degrees(number) if match and number and match[2] == "rad" else number
        else:
            continue
        if number is None or not abs(number) < 1e30:
            raise InputError(f'{where}: "{value[:60]}" is not a value for {name}.')
        known[name] = np.full(count, number)
    return known


def _angles(known: dict[str, Floats], where: str, notes: list[str]) -> tuple[Floats, Floats]:
    if "theta" in known:
        theta = known["theta"]
    elif "elevation" in known:
        theta = 90 - known["elevation"]
        notes.append("Elevation is taken from the xy plane, and azimuth from +x toward +y.")
    else:
        raise InputError(f"{where}: no column gives θ. {FORMS}")
    return theta, known.get("phi", known.get("azimuth", np.zeros(len(theta))))


def _by_frequency(
    frequencies: Floats | None, count: int, where: str
) -> list[tuple[float | None, np.ndarray]]:
    if frequencies is None:
        return [(None, np.arange(count))]
    values, counts = np.unique(frequencies, return_counts=True)
    check_patterns(len(values), where)
    if values[0] <= 0:
        raise InputError(f"{where}: a frequency must be above 0, not {values[0]:g}.")
    order = np.argsort(frequencies, kind="stable")
    return list(zip(values.tolist(), np.split(order, counts.cumsum()[:-1]), strict=True))


def write(grid: PatternGrid, name: str) -> bytes:
    """`grid` holds the root of the directivity."""
    assert grid.e_phi is not None
    lines = [f"# {_MARK} {VERSION}"]
    # Without delimiters, no part of a name can become a spreadsheet's cell, and so a formula.
    lines += ["# name: " + re.sub('[,;"]', " ", name)] if name else []
    lines += [f"# frequency_hz: {grid.frequency_hz!r}"] if grid.frequency_hz else []
    lines.append("theta_deg,phi_deg,directivity_dbi,re_theta,im_theta,re_phi,im_phi")
    field = np.stack([grid.e_theta, grid.e_phi], axis=-1).view(float) + 0.0
    levels = 10 * np.log10(np.maximum((field**2).sum(axis=-1), 1e-30))
    row = "{:.9g},{:.9g},{:.6f},{:.10g},{:.10g},{:.10g},{:.10g}".format
    for theta, level, parts in zip(grid.theta.tolist(), levels, field, strict=True):
        ring = np.column_stack([grid.phi, level, parts]).tolist()
        lines.append("\n".join(row(theta, *values) for values in ring))
    return "\n".join([*lines, ""]).encode()

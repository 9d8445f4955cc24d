"""A setting is declared once, with its default, bounds, unit and help. Widgets derive from that."""

from collections.abc import Callable, Iterator
from typing import Any, ClassVar, Self

import param

from lobelab import _checks
from lobelab.errors import InputError
from lobelab.geometry import format_frequency, frequency_unit, parse_frequency


class Quantity(param.Number):
    """A number. `bounds` are what it may be, and `slider` is (start, end, step) of its slider."""

    __slots__ = ["slider", "unit"]

    def __init__(
        self,
        default: float,
        label: str,
        doc: str,
        *,
        bounds: tuple[float, float],
        slider: tuple[float, float, float],
        unit: str = "",
    ) -> None:
        super().__init__(default=default, bounds=bounds, label=label, doc=doc)
        self.slider, self.unit = slider, unit

    def parse(self, text: str, current: float) -> float:
        bare = text.strip().removesuffix(self.unit).replace("−", "-")
        if "," in bare:
            raise InputError(f'Write "{text}" with a decimal point and no commas.')
        return _checks.number(self.label, bare, *self.bounds)

    def format(self, value: float) -> str:
        return f"{value:.9g}"


class Count(Quantity):
    """A whole number."""

    def parse(self, text: str, current: float) -> int:
        return _checks.whole(self.label, super().parse(text, current), *self.bounds)

    def format(self, value: float) -> str:
        return str(int(value))


class Length(Quantity):
    """A length in the design's unit. Its default and slider are given in wavelengths."""

    def __init__(self, default: float, label: str, doc: str, *, longest: float) -> None:
        step = 0.01 if longest <= 5 else 0.1
        super().__init__(default, label, doc, bounds=(0, 1e9), slider=(step, longest, step))


class Frequency(Quantity):
    """Hertz, written with a prefix. Its slider runs over the decimal logarithm."""

    def __init__(self, default: float, label: str, doc: str) -> None:
        super().__init__(default, label, doc, bounds=(1, 1e15), slider=(7, 11, 0.01))

    def parse(self, text: str, current: float) -> float:
        # A small bare number keeps the prefix on show; one like 160e6 can only be hertz.
        hertz = parse_frequency(text)
        if hertz < 1e5:
            hertz = parse_frequency(text, frequency_unit(current))
        return _checks.number("The frequency in hertz", hertz, *self.bounds)

    def format(self, value: float) -> str:
        return format_frequency(value)


class Choice(param.Selector):
    """One of `options`, which maps each value to its title. The first is the default."""

    def __init__(self, options: dict[Any, str], label: str, doc: str) -> None:
        objects = {title: value for value, title in options.items()}
        super().__init__(objects=objects, default=next(iter(options)), label=label, doc=doc)


class Part(Choice):
    """A choice among kinds, each a `Settings` class of its own. The value is the kind's key."""

    __slots__ = ["kinds"]

    def __init__(self, kinds: dict[str, type["Settings"]], label: str, doc: str) -> None:
        super().__init__({key: kind.title for key, kind in kinds.items()}, label, doc)
        self.kinds = kinds


def Switch(default: bool, label: str, doc: str) -> Any:
    return param.Boolean(default=default, label=label, doc=doc)


class Settings(param.Parameterized):
    """A group of settings. Each kind of a `Part` keeps its values while another is chosen."""

    title: ClassVar[str] = ""

    def __init__(self, **values: Any) -> None:
        super().__init__(**values)
        self._parts: dict[tuple[str, str], Settings] = {}

    @classmethod
    def declared(cls) -> dict[str, Any]:
        """The settings by name, in the order of their declaration."""
        return {name: p for name, p in cls.param.objects(False).items() if name != "name"}

    def applies(self, name: str) -> bool:
        """Whether the setting has any effect, given the others."""
        return True

    def part(self, name: str, kind: str | None = None) -> Any:
        """The settings of a `Part`'s chosen kind, or of `kind`."""
        key = name, kind or getattr(self, name)
        if key not in self._parts:
            self._parts[key] = self.declared()[name].kinds[key[1]]()
        return self._parts[key]

    def groups(self) -> Iterator["Settings"]:
        """This group and all below it, chosen or not."""
        yield self
        for name, setting in self.declared().items():
            for kind in setting.kinds if isinstance(setting, Part) else ():
                yield from self.part(name, kind).groups()

    def on_change(self, callback: Callable[..., None]) -> None:
        """Call back with param's events whenever a setting here or below changes."""
        for group in self.groups():
            if group.declared():
                group.param.watch(callback, list(group.declared()), precedence=1)

    def snapshot(self) -> Self:
        """A copy of what is chosen, for another thread to read while this one changes."""
        copy = type(self)(**{name: getattr(self, name) for name in self.declared()})
        for name, setting in self.declared().items():
            if isinstance(setting, Part):
                copy._parts[name, getattr(self, name)] = self.part(name).snapshot()
        return copy

    def values(self) -> dict[str, Any]:
        """The settings that apply, those of parts as "part.setting"."""
        values = {}
        for name, setting in self.declared().items():
            if self.applies(name):
                values[name] = getattr(self, name)
                if isinstance(setting, Part):
                    values |= {f"{name}.{k}": v for k, v in self.part(name).values().items()}
        return values

"""What a design is to achieve: targets, limits, and a figure to optimise."""

import math
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from ...description import units
from ...description.table import listed
from ...errors import InputError, blame, shown
from .decibels import decibel_suffix, read_figure
from .figures import figure_kind

Figures = Mapping[str, float]

REACHED = 5e-4
"""A target is met within this fraction: half of the 0.1 % that is promised."""
_ROUNDING = 1e-9
"""A limit is kept within this fraction, so that a size typed as the limit is inside it."""
_STRAIGHT = 1e-6
"""Below this fraction of the value wanted, a gap is no logarithm, so that it can pass zero."""
_NOTHING = 1e-40
"""Less than any figure, in SI units."""
_REQUIREMENT = re.compile(r"([^<>=≤≥]+)(<=|>=|==?|<|>|≤|≥)([^<>=]+)")
_RELATIONS = {"==": "=", "<": "<=", "≤": "<=", ">": ">=", "≥": ">="}


@dataclass(frozen=True)
class Requirement:
    """A target or a limit on one figure, in SI units."""

    figure: str
    relation: str
    """One of =, <= and >=."""
    value: float

    def __str__(self) -> str:
        return f"{self.figure} {self.relation} {in_words(self.figure, self.value)}"

    def gap(self, figures: Figures) -> float:
        """The logarithm of the figure over the value; for a limit, positive if it is broken."""
        unit = _STRAIGHT * abs(self.value)
        gap = math.asinh(figures[self.figure] / unit) - math.asinh(self.value / unit)
        return -gap if self.relation == ">=" else gap

    def error(self, figures: Figures) -> float:
        """How far the figure is above the value, as a fraction of it."""
        return (figures[self.figure] - self.value) / abs(self.value)

    def broken(self, figures: Figures) -> bool:
        """Whether a limit is kept."""
        return self.gap(figures) > _ROUNDING


@dataclass(frozen=True)
class Goal:
    """Limits come first, then targets, and the figure is optimised subject to both."""

    targets: tuple[Requirement, ...] = ()
    limits: tuple[Requirement, ...] = ()
    maximise: str | None = None
    minimise: str | None = None

    @property
    def best(self) -> str | None:
        """The figure that is to be optimised."""
        return self.maximise or self.minimise

    @property
    def figures(self) -> list[str]:
        """The figures that the goal depends on."""
        required = [requirement.figure for requirement in (*self.targets, *self.limits)]
        return list(dict.fromkeys([self.best, *required] if self.best else required))

    @property
    def sought(self) -> list[str]:
        """The figure that is to be optimised, and those with targets."""
        return [*filter(None, [self.best]), *(requirement.figure for requirement in self.targets)]

    def excess(self, figures: Figures) -> float:
        """By how much the limits are broken."""
        return sum(limit.gap(figures) for limit in self.limits if limit.broken(figures))

    def miss(self, figures: Figures) -> float:
        """By how much the targets are missed."""
        return math.hypot(*(target.error(figures) for target in self.targets))

    def cost(self, figures: Figures) -> float:
        """The cost that is minimised, on a logarithmic scale."""
        size = math.asinh(figures[self.best] / _NOTHING) if self.best else 0.0
        return -size if self.maximise else size


def in_words(figure: str, value: float, digits: int = 4) -> str:
    """A figure's value with its unit."""
    kind = figure_kind(figure)
    if kind.symbol in ("", "/m", "m2", "K"):  # which take no prefix
        words = f"{float(f'{value:.{digits}g}'):g} {kind.symbol}".strip()
    else:
        words = units.engineering(value, kind.symbol, digits)
    return words + decibel_suffix(value, kind)


def read_goal(
    target: object, limit: object, maximise: object, minimise: object, named: Callable[..., str]
) -> Goal:
    """The goal from the arguments of `design`. `named` gives a figure's full name."""
    if maximise is not None and minimise is not None:
        raise InputError("minimise: only one figure can be made best; give the other a limit")
    with blame("target"):
        requirements = _requirements(target, named)
    with blame("limit"):
        for requirement in _requirements(limit, named):
            if requirement.relation == "=":
                raise InputError(f'say which side, as in "{requirement.figure}<=VALUE", in quotes')
            requirements.append(requirement)
    with blame("minimise" if maximise is None else "maximise"):
        most, least = (None if each is None else named(each) for each in (maximise, minimise))
    targets = tuple(requirement for requirement in requirements if requirement.relation == "=")
    fixed = [*(requirement.figure for requirement in targets), most or least]
    for requirement in targets:
        if fixed.count(requirement.figure) > 1:
            raise InputError(f"target: {requirement.figure} is asked for twice; remove one")
    return Goal(
        targets,
        tuple(requirement for requirement in requirements if requirement not in targets),
        most,
        least,
    )


def _requirements(given: object, named: Callable[..., str]) -> list[Requirement]:
    if isinstance(given, Mapping):
        given = [
            f"{name}{'' if str(value).lstrip().startswith(tuple('<>≤≥')) else '='}{value}"
            for name, value in given.items()
        ]
    if given is None:
        return []
    items = [given] if isinstance(given, str) else listed(given, '["inductance=1mH"]')
    return [_requirement(item, named) for item in items]


def _requirement(text: object, named: Callable[..., str]) -> Requirement:
    if not (isinstance(text, str) and (found := _REQUIREMENT.fullmatch(text))):
        raise InputError(
            f'{shown(text)} must be like inductance=1mH, or "wire_length<=10m"; '
            "a shell needs the quotes round < and >"
        )
    figure = named(found[1])
    with blame(figure):
        value = read_figure(found[3], figure_kind(figure))
        size = abs(value) if figure.endswith((".reactance", ".offset")) else value
        if not 1e-30 <= size <= 1e30:
            example = figure_kind(figure).example
            raise InputError(f'{shown(found[3])} is out of range; give a value like "{example}"')
    return Requirement(figure, _RELATIONS.get(found[2], found[2]), value)

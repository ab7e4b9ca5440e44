"""The list of methods, with what each needs and can do. A method is imported only when used."""

from enum import IntEnum
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import NamedTuple

from aggfc.core.spans import DAY, WEEK, YEAR
from aggfc.errors import UsageError


class Serves(IntEnum):
    """What a method can answer. Each includes those before it."""

    FROM_ORIGIN = 1
    UNBROKEN = 2
    ANY_WEIGHTS = 3
    JOINT_DRAWS = 4
    DAILY_PATHS = 5


class Method(NamedTuple):
    """A method's needs and abilities, which are known without importing it."""

    path: str
    """Of its module, within `aggfc.methods`. The last part is the method's name."""
    serves: Serves
    default_history: int = YEAR
    least_history: int = 2 * WEEK
    history_per_horizon: float = 1.0
    """The history must be at least this many times as long as the horizon."""
    uses_weather: bool = True
    uses_drivers: bool = False
    uses_quotes: bool = False
    extra: str | None = None
    undercovers_from: int | None = None
    """The horizon from which backtests on real prices show it to cover too little."""
    tested_to: int = 17 * WEEK
    """The longest horizon of its backtests on real prices."""

    @property
    def name(self) -> str:
        return self.path.rpartition(".")[2]

    @property
    def module(self) -> ModuleType:
        return import_module(f"aggfc.methods.{self.path}")


_paper = partial(Method, least_history=2 * DAY, uses_drivers=True)

METHODS = {
    method.name: method
    for method in (
        Method(
            "adaptive",
            Serves.DAILY_PATHS,
            208 * WEEK,
            history_per_horizon=0,
            uses_drivers=True,
            uses_quotes=True,
            tested_to=2 * YEAR + DAY,
        ),
        _paper("paper.adj", Serves.JOINT_DRAWS, undercovers_from=WEEK),
        _paper("paper.qtl", Serves.ANY_WEIGHTS, history_per_horizon=2, undercovers_from=4 * WEEK),
        _paper("paper.clt", Serves.UNBROKEN, undercovers_from=WEEK),
        Method("rivals.rbs", Serves.FROM_ORIGIN, uses_weather=False),
        Method("rivals.ets", Serves.JOINT_DRAWS, uses_weather=False, extra="rivals"),
        Method("rivals.nar", Serves.JOINT_DRAWS, extra="rivals", undercovers_from=WEEK),
        Method("rivals.arx", Serves.JOINT_DRAWS, extra="rivals", undercovers_from=WEEK),
        Method("rivals.naive", Serves.UNBROKEN, 3 * YEAR, 8 * WEEK, 2, uses_weather=False),
    )
}


def get_method(name: str) -> Method:
    """The method of this name, or an error that lists the names."""
    if name not in METHODS:
        raise UsageError(f'--method cannot be "{name}". Choose from: {", ".join(METHODS)}.')
    return METHODS[name]

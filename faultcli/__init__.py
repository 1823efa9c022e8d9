"""Short-circuit studies of power systems. The names in `__all__` are the API; all else is internal."""

from typing import TYPE_CHECKING, Any

from faultcli.errors import CaseError, FaultcliError
from faultcli.version import __version__

if TYPE_CHECKING:
    from faultcli.api import Case, Results, arcflash, duty, load_case, protect, solve_fault, sweep

__all__ = [
    "Case",
    "CaseError",
    "FaultcliError",
    "Results",
    "__version__",
    "arcflash",
    "duty",
    "load_case",
    "protect",
    "solve_fault",
    "sweep",
]


def __getattr__(name: str) -> Any:
    """The API loads NumPy, which `faultcli --version` should not wait for."""
    if name not in __all__:
        raise AttributeError(f"module 'faultcli' has no attribute {name!r}")
    from faultcli import api

    return getattr(api, name)

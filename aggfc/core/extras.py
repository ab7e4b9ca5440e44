"""Optional dependencies: say how to install one before any work needs it."""

from importlib.util import find_spec

from aggfc.errors import UsageError

_MODULES = {"plot": "matplotlib", "rivals": "statsmodels", "dask": "distributed"}


def require(extra: str, purpose: str) -> None:
    module = _MODULES[extra]
    if find_spec(module) is None:
        raise UsageError(
            f"{purpose} needs {module}, which is not installed. In aggfc's clone, run: "
            f'pip install ".[{extra}]"  (with pipx: pipx inject aggfc {module})'
        )

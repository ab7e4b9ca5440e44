import os

for name in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"):
    os.environ[name] = "1"

from types import SimpleNamespace  # noqa: E402

import pytest  # noqa: E402
from typer.testing import CliRunner  # noqa: E402

from aggfc.cli.main import make_app, spread_forecasts  # noqa: E402
from tests.support import NOW, make_market  # noqa: E402


@pytest.fixture(autouse=True)
def fixed_clock(monkeypatch):
    monkeypatch.setattr("aggfc.core.clock.now", lambda: int(NOW.timestamp()))


@pytest.fixture(scope="session")
def market():
    """Sixty weeks of hourly prices that depend on three weather series."""
    return make_market(weeks=60)


@pytest.fixture(scope="session")
def files(market, tmp_path_factory):
    folder = tmp_path_factory.mktemp("market")
    market.prices.to_csv(folder / "prices.csv")
    market.weather.to_parquet(folder / "weather.parquet")
    return SimpleNamespace(prices=folder / "prices.csv", weather=folder / "weather.parquet")


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command in this process, in an empty folder, and checks its exit code."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("COLUMNS", "80")

    def run(*arguments, code=0):
        words = spread_forecasts(list(map(str, arguments)))
        result = CliRunner().invoke(make_app(words), words)
        assert result.exit_code == code, result.stderr or result.exception
        assert "fault of its own" not in result.stderr
        return result

    return run

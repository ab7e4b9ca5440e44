import pytest

from aggfc.reading import units
from aggfc.reading.time.month_names import month_number
from aggfc.windows.profile import in_unit_of_prices


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        ("price [snt/kWh]", "snt/kWh"),
        ("Preis (Rp./kWh)", "Rp./kWh"),
        ("prix c€/kWh", "ct/kWh"),
        ("Cena [zł / MWh] netto", "PLN/MWh"),
        ("price_eur_mwh", "EUR/MWh"),
        ("PriceEUR/MWh", "EUR/MWh"),
        ("pence per kilowatt-hour", "p/kWh"),
        ("[Rappen pro kWh]", "Rappen/kWh"),
        ("电价 (元/kWh)", "元/kWh"),
        ("LMP ($/MW)", "$/MWh"),
        ("Price/kWh", "per kWh"),
        ("Settlement per MWh", "per MWh"),
        ("gCO2/kWh", ""),
        ("Volume MWh", ""),
        ("Site C MW", ""),
    ],
)
def test_money_is_any_sign_or_name(name, unit):
    assert units.price_in(name) == unit


@pytest.mark.parametrize(
    ("name", "megawatts"),
    [
        ("volume [MWh/h]", 1),
        ("kWh/15min", 0.004),
        ("Lastgang kWh / 1/4 h", 0.004),
        ("MWh per day", 1 / 24),
        ("energy_gwh_per_week", 1000 / 168),
        ("Menge MWh p.a.", 1 / 8766),
        ("Leistung in Kilowatt", 0.001),
        ("MW at EUR/MWh", 1),
    ],
)
def test_energy_per_span_is_power(name, megawatts):
    unit = units.volume_in(name)
    assert not units.is_energy(unit)
    assert in_unit_of_prices(unit, "EUR/MWh") == pytest.approx(megawatts)
    assert in_unit_of_prices(unit, "snt/kWh") == pytest.approx(1000 * megawatts)


@pytest.mark.parametrize("name", ["MWh/t", "kWh per shift", "MW/day", "MWh/Schicht"])
def test_a_unit_that_is_half_understood_is_no_volume(name):
    assert units.volume_in(name) and not units.is_volume(units.volume_in(name))


@pytest.mark.parametrize(
    ("one", "other", "differ"),
    [
        ("€/MWh", "Euros/MWh", False),
        ("kr/MWh", "NOK/MWh", False),
        ("per MWh", "EUR/MWh", False),
        ("EUR", "EUR/MWh", False),
        ("per kWh", "EUR/MWh", True),
        ("snt/kWh", "EUR/kWh", True),
        ("USD", "CAD/MWh", True),
        ("MWh/h", "MW", False),
        ("MWh", "MW", True),
    ],
)
def test_units_differ_only_in_what_both_state(one, other, differ):
    assert units.differ(one, other) == units.differ(other, one) == differ


def test_months_are_known_by_their_whole_names_in_any_language():
    words = "Enero février MÄRZ kwiecień toukokuu červen červenec augusztus Σεπτέμβριος Ekim"
    assert [month_number(word) for word in words.split()] == list(range(1, 11))
    assert month_number("marraskuu") == 11
    assert [month_number(word) for word in ("Market", "Decision", "listopad")] == [0, 0, 0]

from datetime import date, timedelta

import numpy as np
import pytest

from aggfc.reading.deliveries.grammar.names import Contract, ContractError, parse_contract

TODAY = date(2026, 12, 18)
NAMES = {
    ("2027-01-01", "2027-02-01"): "2027-01|Jan-27|M Jan_27|FTB M Jan-27|January 2027|jan27|M+1"
    "|Jän 27|01/2027|202701|2027 Jan|M01-27|ENOMJAN-27|ENOAFUTBLMJAN-27|DEBM Jan 27|Jan'27"
    "|Settlement Jan-27 [EUR/MWh]|Month + 1|2027-01-01..2027-01-31",
    ("2027-03-01", "2027-04-01"): "Mrz 27|März 2027|March-27|M+3",
    ("2027-01-01", "2027-04-01"): "2027-Q1|Q1 2027|Q1-27|Q127|1Q27|2027Q1|Q1/27|Q+1|ENOQ1-27"
    "|FTB Q1-27|Jan-Mar 27|Jan27-Mar27|2027-01..2027-03|DEBQ 2027-01|Base Quarter Jan-27"
    "|NO1 Q1-27|DEBQF27|FHBQF7^2|T1 2027|BASE_Q-1-27|Front quarter",
    ("2027-01-01", "2028-01-01"): "2027|Cal-27|Cal 2027|CAL27|YR-27|Y+1|Cal+1|ENOYR-27|F1BY Cal-27"
    "|DE Base 2027|Market 2027|PL Base Y-27|DEBY Jan-27|Cal–27|EEX: Cal-27|2027:base"
    "|cal_27 (€/MWh)",
    ("2027-01-18", "2027-01-25"): "W03-27|2027-W03|Wk03-27|KW 3 2027|Week 3/27|ENOW03-27|W+5",
    ("2027-01-23", "2027-01-25"): "WE 03-27|Weekend 3/2027|WEEKEND_03-2027",
    ("2027-05-01", "2027-06-01"): "Mayo de 2027|maggio 2027|Maj 2027|toukokuu 2027|květen 27",
    ("2027-04-01", "2027-07-01"): "2. Quartal 2027|2e trimestre 2027|Quarter 2 2027",
    ("2026-12-28", "2027-01-04"): "W53-26",
    ("2027-04-01", "2027-10-01"): "Sum-27|Summer 2027",
    ("2027-10-01", "2028-04-01"): "Win-27|Winter 27/28|Oct-Mar 28",
    ("2027-07-01", "2028-01-01"): "H2-27|2027-H2",
    ("2027-01-10", "2027-01-21"): "2027-01-10..2027-01-20|2027-01-10 to 2027-01-20",
    ("2026-12-19", "2026-12-20"): "2026-12-19|D+1",
}
UNREADABLE = (
    "|price|Q1|M1|27|Q5-27|H3-27|W54-27|2027-13|FY 2027|WE Jan-27|Q1-Q2 27|Cal-27/Cal-28|BOM Jan-27"
    "|Gas Cal-27|Base Peak 2027|DEBY Feb-27|04 Jan-27|2027-02-30|2027:pek|95.25|Solar 2027"
    "|Peak 2027:base|PL Cal-27|TTF Cal-27|FTS YR-27|F27|DEBYG27|G3BY 2027-01|listopad 2027|BAL 27"
)


@pytest.mark.parametrize(("days", "names"), NAMES.items())
def test_names_give_their_days(days, names):
    for name in names.split("|"):
        assert parse_contract(name, TODAY)[:3] == (*map(date.fromisoformat, days), "base"), name


@pytest.mark.parametrize(
    ("name", "hours"),
    [
        *((name, "peak") for name in ("2027:peak", "Cal-27 Peak", "Peakload Cal-27", "FTK YR-27")),
        *(
            (name, "peak")
            for name in ("DEPY 2027", "ENOPLYR-27", "peak_2027", "DE PL Cal-27", "Cal-27: Peakload")
        ),
        *((name, "offpeak") for name in ("2027:off-peak", "Off - Peak Cal-27", "2027 Non-Peak")),
        ("Hors pointe 2027", "offpeak"),
        ("PEAK5_Y-27", "peak-tge"),
        ("Cal-27 5x16", "5x16"),
        ("Cal-27 7x24", "base"),
        ("2027:Mon-Sat 06:00-22:00", "mon-sat 06:00-22:00"),
        *((name, "peak-pjm") for name in ("2027:peak-pjm", "Cal-27 peak-PJM")),
    ],
)
def test_names_give_their_hours(name, hours):
    assert parse_contract(name)[:3] == (date(2027, 1, 1), date(2028, 1, 1), hours)


@pytest.mark.parametrize("name", UNREADABLE.split("|"))
def test_a_name_that_could_mean_something_else_is_refused(name):
    with pytest.raises(ContractError):
        parse_contract(name, TODAY)


def test_a_relative_name_needs_a_date():
    with pytest.raises(ContractError, match="counts from a date"):
        parse_contract("M+1")


def test_any_contract_reads_back_from_its_name():
    rng = np.random.default_rng(0)
    contracts = [Contract(*map(date.fromisoformat, days), "peak") for days in NAMES]
    for start, length in rng.integers(1, 400, (50, 2)).tolist():
        contracts.append(Contract(TODAY + timedelta(start), TODAY + timedelta(start + length)))
    assert [parse_contract(str(contract)) for contract in contracts] == contracts
    assert str(contracts[2]) == "2027-Q1:peak"
    night = "2027-01-04T22:00..2027-01-05T06:00"
    assert str(parse_contract(night)) == night

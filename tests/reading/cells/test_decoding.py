"""Legacy encodings are recognised, and where the guess is wrong the message names the option."""

import pytest

from aggfc.errors import DataError
from tests.reading.samples import assert_holds, read, save, series, text

PRICES = series()


@pytest.mark.parametrize(
    ("encoding", "header"),
    [
        ("cp932", "日時,システムプライス(円/kWh)"),
        ("euc_jp", "日時,システムプライス(円/kWh)"),
        ("cp949", "일시,계통한계가격(원/kWh)"),
        ("gb18030", "时间,日前价格(元/MWh)"),
        ("big5", "時間,電價(元/度)"),
        ("cp1251", "Дата,Цена на сутки вперёд"),
        ("cp1253", "Ημερομηνία,Τιμή (€/MWh)"),
        ("cp1254", "Tarih,Piyasa Takas Fiyatı"),
        ("cp1250", "Data,Średnia cena [zł/MWh]"),
        ("cp1250", "Čas,Průměrná cena elektřiny (Kč/MWh)"),
        *(("cp1252", f"t,{name}") for name in ("£/MWh", "°C W/m²", "m³", "Växjö Umeå", "Ærø")),
    ],
)
def test_an_encoding_is_recognised(tmp_path, encoding, header):
    dataset = read(save(tmp_path, text(PRICES, header).encode(encoding)))
    assert dataset.names == (header.partition(",")[2],)
    assert_holds(dataset, PRICES)


def test_a_declared_encoding_is_believed(tmp_path):
    rows = "".join(f"<tr><td>{t}<td>{v}" for t, v in PRICES.items())
    page = f'<html><meta charset="iso-8859-2"><table><tr><th>t<th>Středa{rows}</table>'
    assert read(save(tmp_path, page.encode("iso-8859-2"))).names == ("Středa",)


def test_a_wrong_guess_names_the_option(tmp_path):
    path = save(tmp_path, text(PRICES, "Zeit,Börsenpreis").encode("mac-roman"))
    with pytest.raises(DataError, match=r"(?s)no column.*--encoding NAME"):
        read(path, column=("Börsenpreis",))
    assert_holds(read(path, column=("Börsenpreis",), encoding="mac-roman"), PRICES)

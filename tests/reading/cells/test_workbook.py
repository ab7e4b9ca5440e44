"""Workbooks in the formats before and beside xlsx."""

import io

import pytest
import xlwt

from aggfc.errors import DataError
from tests.reading.cells.changes import around, both_changes
from tests.reading.cells.layout.test_across import on_the_wall
from tests.reading.cells.test_forms import zipped
from tests.reading.samples import BERLIN, assert_holds, read, save, series

PRICES = series()


def xls(**sheets):
    book, content = xlwt.Workbook(), io.BytesIO()
    dated = xlwt.easyxf(num_format_str="yyyy-mm-dd hh:mm")
    for name, rows in sheets.items():
        sheet = book.add_sheet(name)
        for r, row in enumerate(rows):
            for c, cell in enumerate(row):
                sheet.write(r, c, cell, *[dated] * hasattr(cell, "hour"))
    book.save(content)
    return content.getvalue()


def with_cover(prices):
    cover = [["Sheet", "Latest", "Series"], ["Data", "12/15/2025", 1], ["Released", "12/17/2025"]]
    data = [["Back to contents", "Data 1"], ["Date", "Price"], *prices.tz_localize(None).items()]
    return xls(Contents=cover, Data=data)


@both_changes
@pytest.mark.parametrize("write", [with_cover, lambda prices: xls(Prices=on_the_wall(prices))])
def test_xls_reads_back(tmp_path, write, season):
    prices = around(season, 0)
    assert_holds(read(save(tmp_path, write(prices), "prices.xls"), tz=BERLIN), prices)


def test_a_short_last_sheet_is_no_cover(tmp_path):
    rows = list(PRICES.tz_localize(None).items())
    content = xls(a=[("time", "price"), *rows[:-2]], b=[("time", "price"), *rows[-2:]])
    assert_holds(read(save(tmp_path, content)), PRICES)


def test_a_cut_xls_is_refused(tmp_path):
    with pytest.raises(DataError, match="is damaged"):
        read(save(tmp_path, with_cover(PRICES)[:3000]))


def test_ods(tmp_path):
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(
        f"<table:table-row>{cell.format(time)}{cell.format(value)}</table:table-row>"
        for time, value in [("time", "price"), *PRICES.items()]
    )
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="a">{rows}</table:table>',
    }
    assert_holds(read(save(tmp_path, zipped(**members))), PRICES)

"""Lists, whose rows need no time, come back whole from every format."""

import io

import pandas as pd
import pytest

from aggfc.reading import ReadOptions
from aggfc.reading.cells.formats import load_lists
from aggfc.reading.table import distinct
from tests.reading.cells.changes import as_csv
from tests.reading.samples import save

ROWS = [["Jan-27", ""], ["2027", "80.5"], ["Total peak", "-3.25"], ["Cal-28", "70.5"]]
FRAME = pd.DataFrame(ROWS, columns=["contract", "price"])


def workbook():
    content = io.BytesIO()
    FRAME.to_excel(content, index=False, startrow=2)
    return content.getvalue()


def rows_of(table):
    columns = [distinct(table.column(index)) for index in range(2)]
    return [[texts[codes[row]] for texts, codes in columns] for row in range(len(table))]


FORMATS = {
    "csv": FRAME.to_csv(index=False),
    "titles and comments": "Our quotes\n\n" + FRAME.to_csv(index=False, sep=";") + "# sold;1\n",
    "json": FRAME.to_json(orient="records"),
    "json of rows": FRAME.to_json(orient="split", index=False),
    "xml": FRAME.to_xml(index=False, parser="etree"),
    "html": FRAME.to_html(index=False),
    "parquet": FRAME.to_parquet(),
    "xlsx": workbook(),
}


@pytest.mark.parametrize("kind", FORMATS)
def test_no_row_is_taken_for_a_title_or_a_footer(tmp_path, kind):
    (table,) = load_lists([save(tmp_path, FORMATS[kind])], ReadOptions())
    assert table.names == ("contract", "price")
    assert rows_of(table) == ROWS


@pytest.mark.parametrize("late", ["", "\n", ",\n", "# sold,1\n"])
def test_a_long_list_keeps_its_rows_and_their_lines(tmp_path, late):
    content = "Our quotes\ncontract,price\n" + as_csv(ROWS * 300) + late + as_csv(ROWS)
    (table,) = load_lists([save(tmp_path, content)], ReadOptions())
    assert rows_of(table) == ROWS * 301
    assert (table.lines[0], table.lines[-1]) == (3, content.count("\n"))

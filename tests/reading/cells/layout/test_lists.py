"""Lists, whose rows need no time, come back whole from every format."""

import io

import pandas as pd
import pytest

from aggfc.reading import ReadOptions
from aggfc.reading.cells.formats import load_lists
from aggfc.reading.table import distinct
from tests.reading.samples import save

ROWS = [["Jan-27", ""], ["2027", "80.5"], ["Total peak", "-3.25"], ["Cal-28", "70.5"]]
FRAME = pd.DataFrame(ROWS, columns=["contract", "price"])


def workbook():
    content = io.BytesIO()
    FRAME.to_excel(content, index=False, startrow=2)
    return content.getvalue()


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
    columns = [distinct(table.column(index)) for index in range(2)]
    assert [[texts[codes[row]] for texts, codes in columns] for row in range(len(table))] == ROWS

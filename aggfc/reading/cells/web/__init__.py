"""What APIs and web pages send in, tables out.

Read `documents` (the way in). `json_text` and `xml_text` parse their format into nested values. In
those, `records` finds the series and `nested_tables` names its columns, unless `entsoe` knows the
document. `html_tables` gives the rows of a page.
"""

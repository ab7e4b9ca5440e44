"""From XML to nested values, with no entities and no references to other files."""

from typing import Any, NoReturn
from xml.parsers import expat

from aggfc.core import limits
from aggfc.errors import DataError
from aggfc.reading.cells.web.records import too_deep


class Element(dict[str, Any]):
    """Children by name: a text, an `Element`, or a list of those that come more than once."""

    __slots__ = ("line",)  # A dict of attributes would double the memory of each.

    def __init__(self, fields: dict[str, str] | None = None, line: int = 0) -> None:
        super().__init__(fields or ())
        self.line = line

    def every(self, name: str) -> list["Element"]:
        found = self.get(name, [])
        found = found if isinstance(found, list) else [found]
        return [child for child in found if isinstance(child, Element)]

    def texts(self) -> dict[str, str]:
        return {name: child for name, child in self.items() if isinstance(child, str)}


def parse(file: str, data: bytes) -> Element:
    """An element whose only child is the document's root. `data` is UTF-8, whatever it declares."""
    if (nodes := data.count(b"<") - data.count(b"</") + data.count(b"=")) > limits.XML_NODES:
        raise DataError(
            f"{file} has about {nodes:,} elements and attributes, and the limit for XML is "
            f"{limits.XML_NODES:,}. Download it in parts, or as CSV."
        )
    parser = expat.ParserCreate("utf-8")
    open_elements: list[tuple[Element, list[str]]] = [(Element(), [])]

    def start(name: str, attributes: dict[str, str]) -> None:
        if len(open_elements) > limits.NESTING:
            raise too_deep(file)
        fields = {k: v for k, v in attributes.items() if not k.startswith(("xmlns", "xsi"))}
        open_elements.append((Element(fields, parser.CurrentLineNumber), []))

    def end(name: str) -> None:
        element, parts = open_elements.pop()
        parent, name = open_elements[-1][0], name.rpartition(":")[2]
        text = "".join(parts).strip()
        has_fields = bool(element.keys() - {"codingScheme"})
        if text and has_fields:
            element["value"] = text
        child = element if has_fields else text
        if name not in parent:
            parent[name] = child
        elif isinstance(parent[name], list):
            parent[name].append(child)
        else:
            parent[name] = [parent[name], child]

    def refuse(*_: object) -> NoReturn:
        raise DataError(
            f"{file}, line {parser.CurrentLineNumber}: XML with a DOCTYPE is not read, as it could "
            "declare entities or refer to other files. Remove the DOCTYPE."
        )

    parser.buffer_text = True
    parser.StartElementHandler, parser.EndElementHandler = start, end
    parser.CharacterDataHandler = lambda text: open_elements[-1][1].append(text)
    parser.StartDoctypeDeclHandler = refuse
    try:
        parser.Parse(data.lstrip(), True)
    except expat.ExpatError as error:
        if error.code == expat.errors.codes[expat.errors.XML_ERROR_NO_MEMORY]:
            raise MemoryError from None
        raise DataError(
            f"{file}, line {error.lineno}: the XML is damaged or incomplete "
            f"({expat.ErrorString(error.code)}). Download it again, or mend that line."
        ) from None
    return open_elements[0][0]

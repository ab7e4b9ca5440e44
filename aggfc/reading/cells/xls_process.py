"""A script that `workbook` runs: a workbook on standard input, its cells on standard output.

Its argument is the memory that it may take, in bytes. It imports nothing of aggfc, to start fast.
"""

import io
import pickle
import sys
from contextlib import suppress


def main() -> None:
    from python_calamine import CalamineWorkbook

    with suppress(ImportError, ValueError, OSError):  # Not every system has or allows limits.
        import resource

        resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
        resource.setrlimit(resource.RLIMIT_AS, (int(sys.argv[1]),) * 2)
    book = CalamineWorkbook.from_filelike(io.BytesIO(sys.stdin.buffer.read()))
    sheets = {
        name: book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for name in book.sheet_names
    }
    pickle.dump(sheets, sys.stdout.buffer)


if __name__ == "__main__":
    main()

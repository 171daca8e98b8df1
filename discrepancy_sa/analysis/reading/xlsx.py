"""What the values of an xlsx sheet do not show: its size, and formulas that were never run."""

import re
import zipfile
from collections import defaultdict
from functools import reduce
from io import BytesIO
from xml.etree.ElementTree import fromstring

_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*?(?:/>|>[^<]*</f>)(?:<v>([^<]*))?')
_FILLED_FAR_RIGHT = re.compile(rb'<c r="([A-Z]{2,3})\d+"[^>/]*>')
_BYTES_PER_CELL = 32  # calamine holds a sheet as a full grid


class SheetSources:
    """Other kinds of workbook have none, and pass every check but that of the unpacked size."""

    def __init__(self, data: bytes, limit: int) -> None:
        self._limit, self._paths, self._is_stale = limit, {}, False
        if not data.startswith(b"PK"):
            return
        self._archive = archive = zipfile.ZipFile(BytesIO(data))
        if sum(part.file_size for part in archive.infolist()) > limit:
            raise ValueError(
                f"the workbook unpacks to more than the limit of {limit / 1e9:g} GB; "
                "save the runs as CSV"
            )
        if {"xl/workbook.xml", "xl/_rels/workbook.xml.rels"} <= set(archive.namelist()):
            book, links = map(archive.read, ("xl/workbook.xml", "xl/_rels/workbook.xml.rels"))
            targets = {link.get("Id"): link.get("Target", "") for link in fromstring(links)}
            for sheet in fromstring(book).iterfind(".//{*}sheet"):
                link = next((v for key, v in sheet.items() if key.endswith("}id")), None)
                path = "xl/" + targets.get(link, "").removeprefix("/xl/")
                self._paths[sheet.get("name")] = path
            self._is_stale = b'fullCalcOnLoad="1"' in book

    def _source(self, sheet: str) -> bytes:
        path = self._paths.get(sheet)
        return self._archive.read(path) if path and path in self._archive.namelist() else b""

    def require_small(self, sheet: str) -> None:
        source = self._source(sheet)
        last_filled = max(source.rfind(b"</v>"), source.rfind(b"</is>"), 0)
        row = re.search(rb' r="(\d+)"', source[source.rfind(b"<row ", 0, last_filled) :][:200])
        width = 1 + max(map(_number, set(_FILLED_FAR_RIGHT.findall(source))), default=0)
        if row and int(row[1]) * width * _BYTES_PER_CELL > self._limit:
            raise ValueError(
                f"the sheet {sheet!r} spans {int(row[1]):,} rows and {width:,} columns, which is "
                "past the limit; delete stray cells far from the table, or save the runs as CSV"
            )

    def unrun_columns(self, sheet: str, first_line: int, n_runs: int) -> list[int]:
        """A program that writes formulas leaves them empty, or stores 0 and asks for a recount."""
        source, stored = self._source(sheet), defaultdict(list)
        for letters, line, kind, value in _FORMULA.findall(source) if b"<f" in source else []:
            if int(line) >= first_line:
                stored[_number(letters)].append(b"text" if b'"str"' in kind else value)
        unrun = {b"", b"0", b"0.0"} if self._is_stale else {b""}
        # A few formulas are rather totals below the runs.
        return sorted(
            k
            for k, found in stored.items()
            if set(found) <= unrun and len(found) > min(10, n_runs / 2)
        )


def _number(letters: bytes) -> int:
    return reduce(lambda number, letter: 26 * number + letter - ord("@"), letters, 0) - 1

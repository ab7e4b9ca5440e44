"""Naming weather columns: which pieces are one station, and what to call it."""

import re
from collections.abc import Callable, Sequence
from pathlib import PurePath

import numpy as np

from aggfc.core import messages
from aggfc.core.spans import some
from aggfc.reading.series.merging import agree
from aggfc.reading.series.pieces import Piece
from aggfc.reading.table import folded
from aggfc.reading.time import zones

_POSITION = re.compile(r"(\d+\.\d\d)([NS])(\d+\.\d\d)([EW])")
_SAME_PLACE = 0.3
"""In degrees. A forecast model's grid differs from that of the archive."""
_NOT_A_PLACE = re.compile(
    r"(?<![\d])(19|20)\d\d(-?[01]\d(-?[0-3]\d)?)?(?!\d)"
    r"|(?<![a-z])(weather|wetter|hourly|daily|hist(ory|orical)?|recent|forecast|future)(?![a-z])",
    re.IGNORECASE,
)


def name_columns(pieces: list[Piece], label_sole: bool) -> dict[str, list[Piece]]:
    """Pieces under `<station>_<variable>`, or under their plain names if there is one station.

    `label_sole` labels even a portal's only station, as its variables have underscores too.
    """
    labels = _stated(pieces)
    labels |= _from_files([piece for piece in pieces if piece not in labels])
    from_portal = all(piece.origin.portal.weather for piece in pieces)
    if len(set(map(folded, labels.values()))) == 1 and not (label_sole and from_portal):
        labels = dict.fromkeys(labels, "")
    spellings: dict[tuple[str, str], str] = {}
    columns: dict[str, list[Piece]] = {}
    for piece in pieces:
        label = labels[piece].replace("_", "-")
        name = f"{label}_{piece.name}" if label else piece.name
        name = spellings.setdefault((folded(label), folded(piece.name)), name)
        columns.setdefault(name, []).append(piece)
    return columns


def _stated(pieces: list[Piece]) -> dict[Piece, str]:
    """Stations that the files name, by an id or a position."""
    places = {table: zones.places(table) for table in {piece.table for piece in pieces}}
    layouts = {tuple(map(_position, found.values())) for found in places.values() if found}
    labels = {}
    for piece in pieces:
        place = places[piece.table].get(piece.key)
        if place and len(layouts) > 1:
            labels[piece] = _position(place)
        elif place:
            labels[piece] = f"site{piece.key}"
        elif piece.key:
            labels[piece] = piece.key.lstrip("0") or "0" if piece.key.isdigit() else piece.key
    return labels


def _position(place: dict[str, str]) -> str:
    try:
        north, east = (float(place[k].replace(",", ".")) for k in ("latitude", "longitude"))
    except (KeyError, ValueError):
        return "site"
    return f"{abs(north):.2f}{'NS'[north < 0]}{abs(east):.2f}{'EW'[east < 0]}"


def _from_files(pieces: list[Piece]) -> dict[Piece, str]:
    """Files are stations if they give one variable different values at the same times."""
    namings: tuple[Callable[[Piece], str], ...] = (
        lambda piece: "",
        lambda piece: _place(_stem(piece)),
        lambda piece: _place(piece.table.sheet),
        lambda piece: _place(PurePath(piece.table.file).parent.name),
        _stem,
        lambda piece: f"{PurePath(piece.table.file).parent.name}-{_stem(piece)}",
        lambda piece: f"{_stem(piece)}-{piece.table.sheet}",
    )
    labels: dict[Piece, str] = {}
    for naming in namings:
        labels = {piece: naming(piece) for piece in pieces}
        groups: dict[tuple[str, str], list[Piece]] = {}
        for piece in pieces:
            groups.setdefault((labels[piece], folded(piece.name)), []).append(piece)
        if not any(map(_are_rivals, groups.values())):
            joined = max(groups.values(), key=len, default=[])
            if len(stems := sorted({_place(_stem(piece)) for piece in joined})) > 1:
                messages.note(f"Weather: {some(stems, 4)} were joined as pieces of one station.")
            break
    return labels


def _stem(piece: Piece) -> str:
    return re.sub(r"(\.[A-Za-z][A-Za-z0-9]{1,6})+$", "", PurePath(piece.table.file).name)


def _place(text: str) -> str:
    return re.sub(r"[-_ ]+", "-", _NOT_A_PLACE.sub("", text)).strip("-") or "site"


def _are_rivals(pieces: list[Piece]) -> bool:
    """Whether two of the pieces differ over much of their time, and not just at a seam."""
    pieces = sorted(pieces, key=lambda piece: piece.instants[0])
    for number, one in enumerate(pieces):
        for other in pieces[number + 1 :]:
            if other.instants[0] > one.instants[-1]:
                break
            _, here, there = np.intersect1d(one.instants, other.instants, return_indices=True)
            ours, theirs = one.values[here], other.values[there]
            differ = ~agree(ours, theirs) & ~np.isnan(ours + theirs)
            seam = 10 * len(here) < min(len(one.instants), len(other.instants))
            if not seam and 4 * differ.sum() > len(here):
                return True
    return False


def as_in_history(name: str, piece: Piece, known: Sequence[str]) -> str:
    """The history's name for a column of future weather, whose file may hold fewer stations."""
    if name in known:
        return name
    variable = folded(piece.name)
    alike = [k for k in known if variable in (folded(k), folded(k.partition("_")[2]))]
    place = zones.places(piece.table).get(piece.key)
    position = _degrees(_position(place)) if place else None
    own = {folded(label) for label in (piece.key, _stem(piece), _place(_stem(piece)))}
    distances = {}
    for candidate in alike:
        label = "" if folded(candidate) == variable else candidate.partition("_")[0]
        if folded(label) in {text.replace("_", "-") for text in own if text}:
            return candidate
        if position and (other := _degrees(label)):
            distances[candidate] = abs(other - position)
        elif len(alike) == 1 and (name == piece.name or name.startswith("site_")):
            return candidate
    nearest = min(distances, key=distances.__getitem__, default=name)
    return nearest if distances.get(nearest, 0) <= _SAME_PLACE else name


def _degrees(label: str) -> complex | None:
    if not (match := _POSITION.fullmatch(label)):
        return None
    north, east = (float(match[k]) * (-1 if match[k + 1] in "SW" else 1) for k in (1, 3))
    return complex(east, north)

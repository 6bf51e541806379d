"""R's dates and times as texts, on the clock of their own time zone."""

import contextlib
import datetime
import math
import re
import zoneinfo
from typing import Any

import numpy as np

from structstab.datasets._formats.sheet import MISSING, Texts

_EPOCH = datetime.datetime(1970, 1, 1, tzinfo=datetime.UTC)
# POSIX's fixed zones, such as UTC+3, count hours to the west.
_FIXED_ZONE = re.compile(r"(?:[A-Za-z]{3,}|<[^>]+>)([-+]?)([01]?[0-9])(?::([0-5][0-9]))?")


def time_zone(name: str) -> datetime.tzinfo | None:
    """None for an unknown name, and for the empty one, which is the zone of whoever runs R."""
    if name in ("UTC", "GMT"):
        return datetime.UTC
    with contextlib.suppress(LookupError, ValueError, OSError):
        return zoneinfo.ZoneInfo(name)
    if fixed := _FIXED_ZONE.fullmatch(name):
        west = datetime.timedelta(hours=int(fixed[2]), minutes=int(fixed[3] or 0))
        return datetime.timezone(west if fixed[1] == "-" else -west)
    return None


def moment_texts(seconds: Any, zone: datetime.tzinfo | None) -> Texts:
    """From seconds since 1970. Without a zone, they are read in UTC."""
    distinct, places = np.unique(seconds, return_inverse=True)
    texts = [_moment(value, zone or datetime.UTC) for value in distinct.tolist()]
    return np.array(texts, dtype=object)[places]


def calendar_texts(*fields: Any) -> Texts:
    """From the first six fields of a POSIXlt, which hold what its own clock shows."""
    second, minute, hour, day, month, year = fields
    months = 12 * (year - 70) + month
    first = np.nan_to_num(months).astype(np.int64).astype("M8[M]").astype("M8[D]").astype(np.int64)
    days = np.where(np.isnan(months), math.nan, first) + day - 1
    return moment_texts(86_400 * days + 3600 * hour + 60 * minute + second, None)


def _moment(seconds: float, zone: datetime.tzinfo) -> str:
    if not math.isfinite(seconds):
        return MISSING
    try:
        moment = (_EPOCH + datetime.timedelta(seconds=seconds)).astimezone(zone)
    except OverflowError:
        return f"{seconds:.0f} seconds from 1970"
    return str(moment.replace(tzinfo=None)).removesuffix(" 00:00:00")

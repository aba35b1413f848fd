"""Prices from NYISO's monthly archives, for one zone or generator."""

import csv
import hashlib
import http.client
import io
import os
import time
import urllib.error
import urllib.request
import uuid
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path
from urllib.parse import urlsplit
from zoneinfo import ZoneInfo

import numpy as np

from markets.errors import InputError, RunError
from markets.readers.limits import MAX_FILE_BYTES, MAX_TOTAL_BYTES
from markets.readers.loading import NoSuchNodeError, load
from markets.readers.timeseries import find_times, find_value_column, read_column
from markets.series import TimeSeries
from markets.sources import Source

BASE_URL = "http://mis.nyiso.com/public/csv"
MARKETS = {"day-ahead": ("damlbmp", 3600), "real-time": ("rtlbmp", 3600), "real-time-5min": ("realtime", 300)}
FIRST_DAY = date(1999, 11, 1)
_CLOCK = ZoneInfo("America/New_York")
_ZONES = {
    *("WEST", "GENESE", "CENTRL", "NORTH", "MHK VL", "CAPITL", "HUD VL", "MILLWD", "DUNWOD", "N.Y.C."),
    *("LONGIL", "H Q", "NPX", "O H", "PJM"),
    *map(str, (*range(61752, 61763), *range(61844, 61848))),
}
_SETTLED_DAYS = 2
_TIMEOUTS_PER_DOWNLOAD = 20
_MAX_PAUSE_S = 30.0


def default_cache() -> Path:
    root = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA") or Path.home() / ".cache"
    return Path(root) / "windbank" / "nyiso"


@dataclass(frozen=True)
class Archive:
    """Where the monthly zips come from, where they are kept, and how patiently they are asked for."""

    base_url: str = BASE_URL
    cache: Path = field(default_factory=default_cache)
    timeout_s: float = 30.0
    retries: int = 3
    first_pause_s: float = 1.0
    refresh: bool = False

    def __post_init__(self) -> None:
        try:
            parts = urlsplit(self.base_url)
            is_usable = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        except ValueError:
            is_usable = False
        if not (is_usable and self.base_url.isascii() and " " not in self.base_url):
            raise InputError(f"the base URL {self.base_url!r} is not an http:// or https:// address")
        if not (0 < self.timeout_s <= 3600 and 0 <= self.retries <= 10):
            raise InputError("the timeout must be above 0 and at most 3600 seconds, and retries from 0 to 10")

    def get(self, name: str, last_day: date) -> tuple[Path | None, bool]:
        """The local copy of a zip (None if the server has none), and whether it was in the cache."""
        server = hashlib.sha256(self.base_url.rstrip("/").encode()).hexdigest()[:12]
        path = self.cache / server / name
        if not self.refresh and _is_final(path, last_day):
            return path, True
        content = self._download(f"{self.base_url.rstrip('/')}/{name}")
        if content is None:
            return None, False
        _write_whole(path, content)
        return path, False

    def _download(self, url: str) -> bytes | None:
        for attempt in range(self.retries + 1):
            if attempt:
                time.sleep(min(self.first_pause_s * 2 ** (attempt - 1), _MAX_PAUSE_S))
            try:
                content = self._request(url)
                if _is_sound(content):
                    return content
                cause = "the answer is not a whole zip file"
            except urllib.error.HTTPError as error:
                error.close()
                if error.code == 404:
                    return None
                cause = f"HTTP {error.code} {error.reason}"
                if error.code < 500 and error.code not in (408, 429):
                    break
            except (OSError, http.client.HTTPException, UnicodeError) as error:
                cause = str(getattr(error, "reason", error))
        raise RunError(
            f"cannot download {url} after {attempt + 1} attempt(s): {cause}. "
            "Finished months are cached, so the same command goes on from here."
        )

    def _request(self, url: str) -> bytes:
        is_local = urlsplit(url).hostname in ("localhost", "127.0.0.1", "::1")
        opener = urllib.request.build_opener(urllib.request.ProxyHandler({} if is_local else None))
        # The socket's timeout alone would wait for ever on a server that drips bytes.
        deadline_s = time.monotonic() + _TIMEOUTS_PER_DOWNLOAD * self.timeout_s
        content = bytearray()
        request = urllib.request.Request(url, headers={"User-Agent": "windbank"})
        with opener.open(request, timeout=self.timeout_s) as response:
            while piece := response.read1(1 << 16):
                content += piece
                if len(content) > MAX_FILE_BYTES:
                    raise RunError(f"{url} is over the limit of {MAX_FILE_BYTES:,} bytes")
                if time.monotonic() > deadline_s:
                    raise TimeoutError("timed out")
        return bytes(content)


def _is_sound(content: bytes) -> bool:
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            size_bytes = sum(member.file_size for member in archive.infolist())
            return size_bytes <= MAX_TOTAL_BYTES and archive.testzip() is None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
        return False


def _is_final(path: Path, last_day: date) -> bool:
    """Whether a cached zip is whole and was fetched after the wanted days were over."""
    try:
        fetched = date.fromtimestamp(path.stat().st_mtime)
        return (fetched - last_day).days >= _SETTLED_DAYS and _is_sound(path.read_bytes())
    except OSError:
        return False


def _write_whole(path: Path, content: bytes) -> None:
    """An interrupted write must not leave half a file under the real name."""
    partial = path.parent / f".{uuid.uuid4().hex}.part"
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            partial.write_bytes(content)
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
    except OSError as error:
        raise RunError(f"cannot write {path}: {error.strerror}") from None


@dataclass(frozen=True)
class Fetched:
    """What `fetch_prices` wrote, and what it could not get."""

    path: Path
    node: str
    intervals: int
    missing_days: list[date]
    incomplete_days: list[date]
    downloaded: int
    cached: int
    notices: list[str]


def fetch_prices(
    node: str,
    start: date,
    end: date,
    market: str,
    out: Path,
    archive: Archive,
    progress: Callable[[int, int, str], None] | None = None,
) -> Fetched:
    """Write a CSV of one node's prices for the days from `start` to `end`, with empty cells where none exist.

    `progress` is called after each month with the count done, the count in all and a line of text.
    """
    _check_request(start, end, market, out)
    folder, step_s = MARKETS[market]
    kind = "zone" if node.strip().upper() in _ZONES else "gen"
    days = [start + timedelta(days=n) for n in range((end - start).days + 1)]
    midnights_s = [_midnight_s(day) for day in (*days, end + timedelta(days=1))]
    prices = np.full((midnights_s[-1] - midnights_s[0]) // step_s, np.nan)
    last_days = {day.replace(day=1): day for day in days}
    # Both ends come first, so that a misspelt node is found out after two downloads.
    months = sorted(last_days, key=lambda month: month not in (min(last_days), max(last_days)))

    label, cache_hits, absences = None, [], []
    notices: list[str] = []
    for done, month in enumerate(months, 1):
        path, was_cached = archive.get(f"{folder}/{month:%Y%m%d}{folder}_{kind}_csv.zip", last_days[month])
        if path is not None:
            cache_hits.append(was_cached)
            try:
                series, label = _read_month(path, node, step_s)
                _copy_into(prices, midnights_s[0], series)
                notices += series.notices
            except NoSuchNodeError as error:
                absences.append(str(error).replace(str(path), path.name))
        if label is None and absences and (len(absences) == 2 or done == len(months)):
            zones = ", ".join(sorted(zone for zone in _ZONES if not zone.isdigit()))
            raise InputError(f"{absences[0]} The zones are {zones}.")
        if progress:
            state = "not in the archive" if path is None else "cached" if was_cached else "downloaded"
            progress(done, len(months), f"{month:%Y-%m} {state}")
    if label is None or np.isnan(prices).all():
        raise RunError(f"{archive.base_url} has no {market} prices for {node} from {start} to {end}")

    _write_whole(out, _as_csv(prices, midnights_s[0], step_s, label))
    by_day = np.split(np.isnan(prices), (np.array(midnights_s[1:-1], int) - midnights_s[0]) // step_s)
    return Fetched(
        path=out,
        node=label,
        intervals=int((~np.isnan(prices)).sum()),
        missing_days=[day for day, gaps in zip(days, by_day, strict=True) if gaps.all()],
        incomplete_days=[
            day for day, gaps in zip(days, by_day, strict=True) if gaps.any() and not gaps.all()
        ],
        downloaded=cache_hits.count(False),
        cached=cache_hits.count(True),
        notices=notices,
    )


def _check_request(start: date, end: date, market: str, out: Path) -> None:
    if market not in MARKETS:
        raise InputError(f"unknown market {market!r}; choose from {', '.join(MARKETS)}")
    if end < start:
        raise InputError(f"the end, {end}, is before the start, {start}")
    if start < FIRST_DAY or end > date.today() + timedelta(days=366):
        raise InputError(f"NYISO's prices run from {FIRST_DAY} to tomorrow, not from {start} to {end}")
    if out.is_dir():
        raise InputError(f"{out} is a folder; give the name of the file to write")


def _midnight_s(day: date) -> int:
    return int(datetime(day.year, day.month, day.day, tzinfo=_CLOCK).timestamp())


def _read_month(path: Path, node: str, step_s: int) -> tuple[TimeSeries, str]:
    source = Source(path=path, node=node, missing=(), duplicates="last")
    try:
        loaded, times = find_times(load(source), source)
        column = find_value_column(loaded, times.columns, source, "price")
        series = read_column(loaded, times, column, source, "price", None, None).series
    except NoSuchNodeError:
        raise
    except InputError as error:
        raise RunError(f"NYISO's archive cannot be read: {error}") from None
    if series.step_s != step_s or series.start_s % step_s or loaded.node is None:
        raise RunError(f"{path} does not hold prices by node in steps of {step_s // 60} minutes")
    return series, loaded.node


def _copy_into(prices: np.ndarray, start_s: int, series: TimeSeries) -> None:
    slots = (series.start_s - start_s) // series.step_s + np.arange(len(series.values))
    wanted = (slots >= 0) & (slots < len(prices)) & ~np.isnan(series.values)
    prices[slots[wanted]] = series.values[wanted]


def _as_csv(prices: np.ndarray, start_s: int, step_s: int, label: str) -> bytes:
    name, _, ptid = label.removesuffix("]").rpartition(" [")
    moments = (start_s + step_s * np.arange(len(prices))).astype("datetime64[s]")
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("time_utc", "name", "ptid", "lbmp_usd_per_mwh"))
    for stamp, price in zip(np.datetime_as_string(moments, "m"), prices.tolist(), strict=True):
        writer.writerow((f"{stamp}Z", name, ptid, "" if np.isnan(price) else f"{price:.10g}"))
    return text.getvalue().encode()

"""Downloading NYISO's prices: `archive` gets the monthly zips, and `prices` makes one CSV of them."""

from markets.nyiso.archive import Archive
from markets.nyiso.prices import fetch_prices

__all__ = ["Archive", "fetch_prices"]

"""What comes from outside, and money: series and their readers, forecasts, settlement and finance."""

from markets.errors import InputError, RunError, WindbankError

__all__ = ["InputError", "RunError", "WindbankError"]

"""Forecasts of price and wind. Apart from the two oracles, each sees only what has been published."""

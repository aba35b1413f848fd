"""The event loop: market, operator, plant and recorder as SimPy processes on one clock."""

"""Dynamic programming over the state of charge."""

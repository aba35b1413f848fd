"""The scenario: every setting of a run, from a TOML file or from Python."""

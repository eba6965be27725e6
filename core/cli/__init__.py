"""The `maneuver` command: thin calls to `core.analysis`, one module a subcommand."""

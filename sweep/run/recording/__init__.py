"""What a launch writes to its directory: rows, provenance, users' code and race logs."""

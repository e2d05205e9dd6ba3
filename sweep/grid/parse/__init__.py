"""From a TOML file and `--set` overrides to checked values, with the line of each error."""

"""Drawing settings from a block's ranges, for `samples` and for `sweep tune`."""

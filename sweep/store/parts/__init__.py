"""A table as a series of Parquet part files, which can be read while it is written."""

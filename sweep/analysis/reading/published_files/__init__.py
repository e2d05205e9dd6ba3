"""Reading the results that other papers have published, from CSV files."""

"""The output of an analysis: tables, figures, the report, the live page and exports."""

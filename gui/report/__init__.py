"""The report: its form, its pages and its plots."""

"""What an import counts."""

COUNTS = {
    "unreadable_rows": "rows with no readable stamp, or too many cells, left out",
    "short_rows": "rows with too few cells",
    "cut_off_lines": "last lines cut off, and left out",
    "stray_rows": "rows stamped far from the rest, left out",
    "duplicate_rows": "rows that repeat a stamp of their own file, left out",
    "overlapping_rows": "rows that repeat a stamp of another file, left out",
    "conflicting_rows": "repeated rows that had other values",
    "summer_time_rows": "rows in the hour that repeats when summer time ends",
    "unordered_rows": "rows stamped before the row above",
    "jittered_rows": "rows stamped off their logger's rhythm",
    "merged_rows": "rows averaged with another of the same step",
    "averaged_rows": "rows faster than the time base, averaged",
    "clashing_values": "values left out, as another logger has the same column and time",
}

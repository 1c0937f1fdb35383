"""Tables that are not one row for each time and one column for each signal, and how they become that."""

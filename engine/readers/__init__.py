"""Files to tables of stamped channels; one module for each format."""

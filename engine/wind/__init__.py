"""From a wind sensor's channels to one wind speed."""

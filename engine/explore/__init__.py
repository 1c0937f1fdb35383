"""Every record within reach of a plot: pictures of millions of points, series at any zoom, and selections."""

"""The formats of reference curves. Each module turns a file's content into a `CurveFile`."""

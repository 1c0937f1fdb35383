"""The power curve methods. Each returns a PowerCurve."""

"""Start-up, and the window that puts all parts together."""

"""The one way to do long work without stalling the window."""

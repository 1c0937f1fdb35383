"""Reasons for rejecting samples. Nothing is deleted."""

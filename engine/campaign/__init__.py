"""Channels on one regular time base."""

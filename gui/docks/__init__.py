"""The docks in which the settings are edited."""

"""The one way in which Driftcurve writes a user's files; docs/safety.md has the promises."""

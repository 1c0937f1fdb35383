"""Results as tables, files and the report's content."""

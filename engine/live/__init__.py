"""Following a folder that loggers write to, and what an engineer at the site wants to know of it."""

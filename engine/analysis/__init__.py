"""From a campaign and its settings to results: `pipeline` lists the stages, and each has a module."""

"""The builds that are handed to users. `build.py` is their command."""

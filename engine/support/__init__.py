"""What every layer may use. Nothing here knows of wind or power curves."""

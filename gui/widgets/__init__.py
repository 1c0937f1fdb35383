"""Parts that the docks, dialogs and tabs share."""

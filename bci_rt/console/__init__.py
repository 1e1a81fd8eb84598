"""The operator's window: a thin front on the command line."""

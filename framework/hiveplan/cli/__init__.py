"""The command line."""

EXIT_INTERRUPTED = 130

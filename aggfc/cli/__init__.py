"""The command line: options in, calls to the five verbs, exit codes out."""

"""The command line: arguments in; a call to one of the five verbs and an exit code out.

Read `main` (the commands), `options` (their flags, made from `Settings`), `running` (messages
and exit codes), then `process` (streams and signals).
"""

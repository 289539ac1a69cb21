"""One module for each command: its docstring is the help, then `add_arguments` and `execute`."""

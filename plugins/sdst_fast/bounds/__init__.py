"""The strong bounds.

`machine`, `two-machine` and `weighted-assignment` share the one kernel in `kernel`. The modules
`held_karp`, `positions` and `time_indexed` each have their own.
"""

"""The strong bounds. They share one kernel, which runs the tests that each of them asks for."""

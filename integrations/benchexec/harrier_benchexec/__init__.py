"""Harrier for BenchExec, which wants a tool-info module to lie in a package."""

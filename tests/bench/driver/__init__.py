"""Runs the benchmarks, and makes tables and plots of the results."""

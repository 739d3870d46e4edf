"""Tests of bulksim."""

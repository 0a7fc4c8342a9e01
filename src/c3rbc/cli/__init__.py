"""Argument parsing and printing."""

from c3rbc.cli.app import main

__all__ = ["main"]

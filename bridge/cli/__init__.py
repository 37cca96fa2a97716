"""The commands: parse, call, print. Each imports the heavy work only when it runs."""

from bridge.cli.app import main

__all__ = ["main"]

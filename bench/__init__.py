"""Measures Sfumato beside other renderers, and writes the figures into docs/performance.md."""

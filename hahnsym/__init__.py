"""Savitzky-Golay, Henderson and maximally flat filters: derived, proved and compiled."""

__version__ = "0.1.0"

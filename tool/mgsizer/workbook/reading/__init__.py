"""Reads each input sheet, by its labels and never by address."""

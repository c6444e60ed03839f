"""Lays out the input sheets. The template and the samples are made with it."""

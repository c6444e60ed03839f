"""Size an off-grid microgrid at least net present cost."""

__version__ = "0.1.0"

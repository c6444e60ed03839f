"""Time series: reading files, units, time zones and plausibility checks."""

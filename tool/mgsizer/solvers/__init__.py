"""Methods that turn a case into a Solution with a proven bound. They own every solver call."""

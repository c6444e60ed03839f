"""One module per command, and what they share: arguments, the console and the reply."""

"""The window. It shows scenarios and results, and computes nothing."""

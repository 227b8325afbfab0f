"""The changes that the window makes, each from one scenario to another."""

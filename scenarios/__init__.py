"""The scenario file, readers of data, the examples, and the one way to run them."""

"""A module per format, with a sniffer and a reader. Each folder lists its own."""

"""One reader for each outside format, over one tolerant table reader."""

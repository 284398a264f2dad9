"""What labels, headers and titles say."""

"""What moves would cost, 16 at a time, for any objective and rule."""

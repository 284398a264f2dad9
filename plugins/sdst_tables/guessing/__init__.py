"""Step 3: guessing a reading. Numbers are better evidence than words, in any language."""

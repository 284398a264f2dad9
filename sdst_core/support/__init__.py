"""What every layer needs: errors, atomic files, and text that stays text."""

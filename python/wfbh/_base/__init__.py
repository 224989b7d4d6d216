"""What every layer needs: errors, limits, types, text, files and progress."""

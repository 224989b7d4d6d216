"""The drawing of the pictures, which alone needs matplotlib."""

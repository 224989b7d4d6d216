"""The protocol that both engines meet, and the NumPy engine."""

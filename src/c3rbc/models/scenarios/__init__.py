"""Interest-rate scenarios."""

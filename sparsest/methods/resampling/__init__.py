"""The bound from null draws. docs/resampling.md proves its level under any correlation."""

"""The sharp and counts methods. docs/sharp-method.md has the proof."""

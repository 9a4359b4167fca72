"""Checks of the data that may withhold a part of a method. They can only lower a bound."""

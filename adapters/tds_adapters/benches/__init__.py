"""The suite's end of each kind of bench link."""

"""The suite's end of an SCI link that is separate from the bench."""

"""Exploration: the generated tests, with ever new seeds, up to a number of steps or the first failure."""

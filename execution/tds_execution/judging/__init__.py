"""Pure functions from a script and its stamped log to findings."""

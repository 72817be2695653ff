"""Pure functions from a script and its time-stamped log to a judgement."""

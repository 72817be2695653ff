"""Playing scripts on a device. Waiting is a generator that yields deadlines, so cases can run at once."""

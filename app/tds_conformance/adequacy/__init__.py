"""What a pass is worth: the suite is run against the reference, and against faulty copies of it."""

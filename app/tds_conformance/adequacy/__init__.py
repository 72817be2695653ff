"""What a pass is worth: the suite held against the reference and against faulty copies of it."""

import gc

# As in the program: plans and records are many small objects that stay alive, and are slow to go through.
gc.set_threshold(200_000, 50)

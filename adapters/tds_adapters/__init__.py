"""Ways to reach a device, and ways to offer one."""

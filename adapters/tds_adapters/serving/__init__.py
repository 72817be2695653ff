"""The device's end of every link: offers a simulation as a product would be offered."""

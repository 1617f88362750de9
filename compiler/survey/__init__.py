"""What the compiler knows of the models: their kinds of instances, and how the values are written."""

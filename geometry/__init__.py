"""Internal to cadplug: numbers in, numbers out. Lengths are millimetres, angles radians."""

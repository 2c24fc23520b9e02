"""The matrices of a complex: incidence, walks, teleportation and transitions."""

"""Lead systems, loops and the atrial dipole."""

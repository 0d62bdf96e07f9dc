"""Relations between a force and a deformation, one file each."""

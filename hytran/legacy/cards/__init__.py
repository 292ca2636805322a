"""Card images, and the Fortran rules for reading and printing their fields."""

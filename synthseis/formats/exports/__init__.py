"""Green's function sets as inversion codes read them."""

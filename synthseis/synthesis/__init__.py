"""Green's functions and sources into traces; filters and misfits."""

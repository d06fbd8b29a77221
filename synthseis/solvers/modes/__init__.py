"""Love and Rayleigh modes of flat layers, and seismograms from their sum."""

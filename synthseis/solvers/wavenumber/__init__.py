"""Complete wavefields in layered media, as sums over horizontal wavenumber."""

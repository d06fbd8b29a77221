"""A slow, plain second solver for flat layers, which imports nothing from the product. All units are SI.

media     the plane waves of one uniform medium; a new kind of medium is one more class there
layers    the global matrix: all waves of all layers, for one frequency and horizontal wavenumber
fields    the dense sum over wavenumber, and the sum over frequency
"""

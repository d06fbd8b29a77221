"""Earth models: layers in our own layout and in other programs', gridded sections, and maps.

Within `formats` it may import `text`.
"""

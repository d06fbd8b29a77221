"""What is done to finished traces: filters, rotation, instrument response, misfit, alignment, and their headers.

It may import `numerics`, and knows nothing of how the traces were made.
"""

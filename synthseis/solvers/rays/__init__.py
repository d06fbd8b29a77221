"""Kinematic and dynamic ray tracing in flat layers, spheres and 2-D sections.

It imports no other solver.
"""

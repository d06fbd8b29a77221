"""Kinematic and dynamic ray tracing in flat layers and in 2-D sections."""

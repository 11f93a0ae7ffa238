"""Measures wala-rs and its peers on real programs. ../README.md has the method."""

"""Seeded mutants of real jars and APKs, and what wala-rs does with them."""

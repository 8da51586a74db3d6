"""Scenarios, fleets and profiles: frozen, validated, and read from files."""

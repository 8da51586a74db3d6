"""Who should pay for inertia and frequency response."""

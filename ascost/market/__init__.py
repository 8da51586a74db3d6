"""The frequency-secured unit commitment: its model, schedule, prices and checker."""

"""Speed, memory and load, measured side by side in one run. See docs/performance.md."""

"""Speed and memory as ratios to peers, measured in one run. See docs/performance.md."""

"""Speed and coverage figures. Run `python -m benchmarks`, or name some: `python -m benchmarks speed`."""

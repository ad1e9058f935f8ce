"""Design, control and stress-test sit-to-stand motions for lower-limb exoskeletons."""

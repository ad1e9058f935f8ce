"""From a problem to a motion: named constraints and costs, transcription, IPOPT."""

"""The list of studies. Each is the function NAME of studies/NAME/study.py. No imports, so that --help is quick."""

STUDIES = {
    "plan": "Plan each movement, and share its loads between the device and the wearer.",
    "track": "Track the plan by feedback linearisation and by LQR, over sampled bodies.",
    "gain": "Score the LQR by its finite-horizon gain from parameter errors, J_RP.",
    "reach": "Estimate bounds on states, outputs and inputs over the parameter box, and J_P.",
    "tune": "Choose the LQR's weights by J_RP or J_P.",
    "learn": "Train a simulated wearer to supply the shoulder loads, and tune the learning gains.",
    "sensors": "Find which joint encoders are enough for LQG, under noise and over sampled bodies.",
    "neck": "Test the LQR on a four-link body whose head moves, and search for the neck's weights.",
}

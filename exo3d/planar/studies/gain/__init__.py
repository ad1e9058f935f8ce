"""The induced gain J_RP."""

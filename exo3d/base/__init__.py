"""What every layer shares: errors, reading what people wrote, and writing safely."""

"""The first screen: who rises, whether it holds, and the answers beside that."""

"""Making an untidy robot usable. Each step changes the model in place, and yields a sentence for what it did."""

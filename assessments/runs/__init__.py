"""Making a run: gather the inputs, score them in the engine, freeze both."""

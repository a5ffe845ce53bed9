"""One module for each method. Each declares its `METHOD`, which the registry lists."""

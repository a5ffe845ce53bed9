"""Starting a run, and the job that carries it out."""

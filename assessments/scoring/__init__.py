"""From an assessment's records to the engine's arrays, and from scores to stored rows."""

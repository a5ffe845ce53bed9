"""An assessment's scope, panel and settings."""

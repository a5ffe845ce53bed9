"""Telling people and other systems: mail and webhooks, through one stored outbox."""

"""Signing in, and managing accounts, invitations and tokens."""

"""The pages of monitoring and of alerts."""

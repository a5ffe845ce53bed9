"""The pages for importing a file: upload, preview and result."""

"""One reader for every kind of file that people bring."""

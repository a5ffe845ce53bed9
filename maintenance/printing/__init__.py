"""Labels, checklists and lists for paper."""

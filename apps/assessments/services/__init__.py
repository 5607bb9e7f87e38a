"""Every write, for pages and API alike. The callers have checked the user's role."""

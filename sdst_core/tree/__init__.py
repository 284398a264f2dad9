"""The search tree: exploring it on threads, and keeping the work that is still open."""

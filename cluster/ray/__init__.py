"""Starting a private Ray cluster, joining a running one, and submitting a Ray job."""

"""What runs on a Ray worker: a supervisor task, and the child process that runs the items."""

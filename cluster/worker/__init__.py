"""What runs on a worker: a supervisor task, and the child process that runs the items."""

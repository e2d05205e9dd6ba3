"""The Ray driver, which submits batches as tasks on behalf of the pool."""

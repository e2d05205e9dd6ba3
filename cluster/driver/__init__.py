"""The drivers, which submit batches as tasks on behalf of the pool: to Ray, or to an executor."""

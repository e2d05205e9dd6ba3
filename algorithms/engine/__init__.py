"""Running an algorithm, built-in or a user's, and checking that it behaves correctly."""

"""Importing a user's modules in any process, and seeding their random generators."""

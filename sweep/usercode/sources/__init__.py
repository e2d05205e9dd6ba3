"""Collecting a user's source and data files by following their imports."""

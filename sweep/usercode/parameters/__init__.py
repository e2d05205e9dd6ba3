"""The arguments of a user's function as the parameters of a grid."""

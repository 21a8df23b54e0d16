"""The compiled packing kernel, on an exact integer grid."""

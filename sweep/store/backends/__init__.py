"""Where files are kept, on a disk or in S3, and the lease that admits one writer."""

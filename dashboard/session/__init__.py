"""What one visitor has: data sets, fits, running jobs, and the workspace that holds them."""

"""The EM algorithm and quasi-Newton ascent, and the run of one start that uses them."""

"""`linear_bounds`: relaxations of a project that prove lower bounds."""

"""`clause_learning`: lazy clause generation, after Schutt, Feydy, Stuckey and Wallace."""

"""Text becomes an expression tree; a tree becomes NumPy values or an Excel formula."""

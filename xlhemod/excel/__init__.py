"""All that touches xlwings or VBA: buttons, cell functions, the add-in and its installation."""

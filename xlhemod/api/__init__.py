"""What the command line, the ribbon and Python programs all call."""

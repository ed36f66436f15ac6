"""heemod's tabular files become our own tables, whose cells keep the addresses that they came from."""

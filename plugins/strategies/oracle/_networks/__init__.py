"""Ways to find an XOR-AND network with few ANDs. `search` chooses among them."""

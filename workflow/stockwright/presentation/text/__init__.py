"""Numbers, tables and phrases as the documents print them."""

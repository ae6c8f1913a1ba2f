"""The second half of the reader: from a table, through the roles of its columns, to `Lifetimes`."""

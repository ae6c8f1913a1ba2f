"""One folder a page. Its `page.show` draws it, and no page imports another."""

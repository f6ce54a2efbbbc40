"""One folder per workspace of the window, each imported when first shown."""

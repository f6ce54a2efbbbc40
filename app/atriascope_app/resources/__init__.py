"""Icons and the stylesheet."""

"""The browser editor and its local server."""

"""The analyses, and the diagnosis of their failures."""

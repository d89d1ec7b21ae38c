"""Turning a Summary into a document, figures and files."""

"""What the documents require, which diagrams they draw, and our rulings where they are unclear."""

"""What any page is made of, as plain data, and how that becomes HTML."""

"""What the assistant and the students read."""

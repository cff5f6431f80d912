"""What is remembered and predicted on a family of models."""

"""Graph walks and linear algebra."""

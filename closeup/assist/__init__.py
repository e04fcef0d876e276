"""What helps a person and never answers: ranking, suggestions and review."""

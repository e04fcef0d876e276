"""The work behind the API's questions, views, files and upkeep. Each function is handed what it needs."""

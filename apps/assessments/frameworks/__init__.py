"""What is assessed: levels, areas, goals and questions. Nothing here needs Django."""

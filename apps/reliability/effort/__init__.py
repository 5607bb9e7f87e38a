"""The pages, API and words for efforts and for the cost of releasing. engine/effort/ is the mathematics."""

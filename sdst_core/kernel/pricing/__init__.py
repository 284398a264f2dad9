"""What sequences and their neighbours cost, under any objective and rule."""

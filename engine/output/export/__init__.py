"""Results and data as files for other programs. Each file is replaced whole or not at all."""

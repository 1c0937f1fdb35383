"""What is open: the document with undo, its results, saving and recovery."""

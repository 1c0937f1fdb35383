"""The operating state of every record, what each decision rests on, and the energy that was lost."""

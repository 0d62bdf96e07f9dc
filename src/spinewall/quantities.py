"""What a result is: its status, and the name, unit and label of each quantity."""

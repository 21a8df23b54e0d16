"""What a machine must do for a layout, whatever the file: the true lines of each part, their pens and their order."""

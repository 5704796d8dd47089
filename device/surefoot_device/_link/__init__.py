"""What the board tells a laptop, over the console or Bluetooth, or keeps in a log. See docs/live.md."""

"""Each sensor's side of the stride's half: it sets up the kernel's slots, and reads them back."""

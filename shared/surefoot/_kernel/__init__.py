"""The kernel: all that happens at each reading, in whole numbers, and with nothing allocated.

So it can run in a hard interrupt. Each part keeps its state in an array with named slots. The same source is
machine code on MicroPython, bytecode on CircuitPython, and compiled or plain Python on a laptop.
Start reading at step.py; words.py has the rules that the source keeps to.
"""

import sys


def greet(name: str) -> None:
    print("Hello,", name)


greet(sys.argv[-1])

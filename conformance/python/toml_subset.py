"""Reads and writes as much of TOML as the spec uses, since Python has no TOML reader before 3.11."""

import json
import re
from typing import Any, Dict, List

Table = Dict[str, Any]

TOKEN = re.compile(r"""#.*|("(?:[^"\\\n]|\\.)*"|'[^'\n]*'|[\w.+-]+|\S)""")


def loads(text: str) -> Table:
    tokens = [token for token in reversed(TOKEN.findall(text)) if token]
    root = table = {}  # type: Table
    while tokens:
        token = tokens.pop()
        if token != "[":
            expect(tokens, "=")
            table[token] = take_value(tokens)
            continue
        table = {}
        if skip(tokens, "["):
            root.setdefault(tokens.pop(), []).append(table)
            expect(tokens, "]")
        else:
            root[tokens.pop()] = table
        expect(tokens, "]")
    return root


def skip(tokens: List[str], wanted: str) -> bool:
    return tokens[-1:] == [wanted] and bool(tokens.pop())


def expect(tokens: List[str], wanted: str) -> None:
    if not skip(tokens, wanted):
        raise ValueError(f"expected {wanted} before: {' '.join(tokens[:-6:-1])}")


def take_value(tokens: List[str]) -> Any:
    if skip(tokens, "["):
        items = []
        while not skip(tokens, "]"):
            items.append(take_value(tokens))
            skip(tokens, ",")
        return items
    if skip(tokens, "{"):
        table = {}
        while not skip(tokens, "}"):
            key = tokens.pop()
            expect(tokens, "=")
            table[key] = take_value(tokens)
            skip(tokens, ",")
        return table
    token = tokens.pop()
    if token.startswith("'"):
        return token[1:-1]
    return json.loads(token) if token[0] in '"tf' else int(token, 0)


def inline(value: Any) -> str:
    if isinstance(value, dict):
        return "{ " + ", ".join(f"{key} = {inline(item)}" for key, item in value.items()) + " }"
    if isinstance(value, list):
        return "[" + ", ".join(inline(item) for item in value) + "]"
    return json.dumps(value)


def entry(name: str, table: Table) -> str:
    """One table of the array `name`."""
    return "\n".join([f"[[{name}]]", *(f"{key} = {inline(value)}" for key, value in table.items())])

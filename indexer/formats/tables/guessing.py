def is_plain_heading(name: str, texts: list[str]) -> bool:
    return not texts

from closeup.exchange.sheets.headings import Clues as Clues  # MOVED

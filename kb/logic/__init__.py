"""The TBox and queries in the normal form that reasoning works on. Nothing here knows individuals' facts."""

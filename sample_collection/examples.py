"""The example queries, by title. They become the sample's named views."""

EXAMPLES = {
    "A dog and no people": "Document and depicts some Dog and depicts no Person",
    "Only Alice and Bob": (
        "Document and depicts value alice and depicts value bob and depicts no (Person and not {alice, bob})"
    ),
    "Exactly two animals": "Document and depicts exactly 2 Animal",
    "Scenery, by its definition": "Scenery",
    "An animal: never in an astrophoto": "Document and depicts some Animal",
    "A dog but no animal: impossible": "Document and depicts some Dog and depicts no Animal",
    "A cat or a dog, even if nobody knows which": "Document and (depicts some Cat or depicts some Dog)",
    "Much orange, and nobody there": "Document and colour orange >= 0.3 and depicts no Person",
    "Coloured like the harbour, without people": (
        "Document and like 'Sample/harbour-gulls.jpg' by colour within 0.4 and depicts no Person"
    ),
    "A bird above a boat": "Document and hasRegion some (Bird and above some Boat)",
    "A copy of a picture with a dog": "Document and like another (Document and depicts some Dog) by copy",
}

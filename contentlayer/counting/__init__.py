"""One thing counts once.

Different individuals are different things. So if a keyword, a table and a data set each made a thing for the same dog,
`depicts min 3 Dog` would be a wrong yes. Whoever is about to add a thing to a picture asks here whether it is there.

- A keyword goes with any thing of its class, or with a vaguer one: `tags.thing_for_keyword`.
- A table's list of tags goes with as many such things as it repeats the tag: `tags.match_list`.
- A box that a person draws goes with a tag of that very class which has no box: `boxes.undrawn_tag`.
- A face from a photo manager goes with a region in nearly the same place: `boxes.region_at_face`.
- A data set's annotation goes with a box in the same place, or else with a tag: `boxes.Pairing`.
- A detector's box goes with any thing of its class that it could be: `detections.unmatched`.
- An imported person goes with a named one, for as long as that one is there: `stand_ins.settle`.

They differ because the evidence does: a person who draws a second dog means a second dog, and a detector may not.
`rules` holds what they share.
"""
